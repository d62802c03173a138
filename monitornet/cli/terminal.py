"""Text and tables for the terminal. Nothing is read as markup, so users' names show as they were typed."""

import re
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WIDTH_IN_FILES = 200
_FIGURE = re.compile(r"[-+−–\d]")


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _WIDTH_IN_FILES
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def as_text(text: str, style: str = "") -> Text:
    """Control characters in a name would be commands to the terminal, so they are spelt out."""
    return Text(_CONTROL.sub(lambda found: repr(found[0])[1:-1], text), style)


def say(text: str = "", style: str = "") -> None:
    """A line of the result, on standard output."""
    console().print(as_text(text, style), soft_wrap=True)


def tell(text: str, *, label: str = "", style: str = "", on: Console | None = None) -> None:
    """A line about the work, on standard error."""
    line = Text.assemble((f"{label}: " if label else "", style), as_text(text))
    (on or console(stderr=True)).print(line, soft_wrap=True)


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(header):
        is_figure = index > 0 and heading != "Sites" and all(_FIGURE.match(row[index]) for row in rows)
        table.add_column(as_text(heading), justify="right" if is_figure else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(as_text, row))
    console().print(table)


def say_list(heading: str, items: Iterable[str]) -> None:
    if items := list(items):
        say()
        say(heading, "bold")
        for item in items:
            say(f"- {item}")


def size_text(size_bytes: float) -> str:
    unit, scale = next(
        (u, s) for u, s in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)) if size_bytes >= s or u == "kB"
    )
    return f"{size_bytes / scale:,.1f} {unit}"
