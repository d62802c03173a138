"""Where each value of a scenario was written."""

from dataclasses import dataclass, field
from pathlib import Path

from monitornet.scenario.document import KeyPath


def dotted(path: KeyPath) -> str:
    """A key as `--set` takes it. Positions in lists are left out."""
    return ".".join(part for part in path if isinstance(part, str))


@dataclass
class Origin:
    """The scenario's file, if it has one, the line of each key in it, and the keys that were overridden."""

    file: Path | None = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    overridden: dict[KeyPath, str] = field(default_factory=dict)

    @property
    def folder(self) -> Path:
        return self.file.parent if self.file else Path()

    def override_of(self, path: KeyPath) -> str | None:
        return next(
            (text for key, text in reversed(self.overridden.items()) if path[: len(key)] == key), None
        )

    def line_of(self, path: KeyPath) -> int | None:
        """The line of a key, or of the nearest key above it. None for an override."""
        written = (path[:length] for length in range(len(path), 0, -1) if path[:length] in self.lines)
        return None if self.override_of(path) else next((self.lines[key] for key in written), None)

    def place(self, path: KeyPath) -> str:
        """The override that gave a key, or else the file and the nearest line."""
        if override := self.override_of(path):
            return override
        if line := self.line_of(path):
            return f"{self.file}, line {line}"
        below = (text for key, text in self.overridden.items() if path and key[: len(path)] == path)
        return next(below, str(self.file or "the scenario"))
