"""The command line: thin commands over the study. Each imports what it needs, so that `--help` is quick."""

from monitornet.cli.app import main

__all__ = ["main"]
