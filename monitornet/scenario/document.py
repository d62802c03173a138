"""YAML as nested dicts and lists of text, with the line of each value.

Nothing is given a type here. YAML 1.1 would read `no` as false, `007` as 7 and `1e-4` as text; only the
scenario's model knows which of them are names and which are numbers.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from monitornet.errors import InputError
from monitornet.limits import MAX_YAML_ALIASES, MAX_YAML_DEPTH, MAX_YAML_VALUES

KeyPath = tuple[str | int, ...]

_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_PLAIN_TAGS = frozenset(
    {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map"))}
)
_PASTED_SPACES = re.compile(r"^[ \xa0]+|(?<=[:,-])\xa0|\xa0(?=#)", re.MULTILINE)
_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass
class Document:
    """`faults` are those that leave the rest readable, such as a key given twice."""

    value: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


def parse_yaml(text: str, source: str) -> Document:
    """Read one YAML document. `source` names it in errors."""
    text = _PASTED_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)
    if unreadable := yaml.reader.Reader.NON_PRINTABLE.search(text):
        line = text.count("\n", 0, unreadable.start()) + 1
        raise InputError(
            f"{source}, line {line}: the character {unreadable[0]!r} cannot stand in YAML. "
            "Remove it, or save the file as plain text in UTF-8."
        )
    try:
        return _Builder(yaml.parse(text, _Parser), source).build()
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_fault(error, text, source)) from None
    except ValueError as error:  # an escape that names no character
        raise InputError(f"{source}: this is not valid YAML ({error}). Use single quotes.") from None


def _syntax_fault(error: yaml.MarkedYAMLError, text: str, source: str) -> str:
    marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark]
    lines = text.split("\n")
    near = "\n".join(lines[line] for line in marks if line < len(lines))
    if "escape" in str(error.problem) or "hexd" in str(error.problem) or "hexa" in str(error.problem):
        remedy = "Inside double quotes a backslash starts an escape: use single quotes or forward slashes."
    elif "\t" in near:
        remedy = "YAML does not take tabs: indent with spaces."
    else:
        remedy = "Check the indentation, brackets and quotes, and put a space after each colon."
    line = min(marks[0] + 1, len(lines)) if marks else 1
    begun = f" in what begins on line {marks[1] + 1}" if marks[1:] and marks[1] + 1 != line else ""
    return f"{source}, line {line}: this is not valid YAML ({error.problem}{begun}). {remedy}"


class _Builder:
    """Builds values from the parser's events, so that a limit stops the reading where it is passed."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._source = source
        self._document = Document()
        self._anchors: dict[str, Any] = {}
        self._aliases = 0
        self._values = 0
        self._line = 1

    def build(self) -> Document:
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                earlier = self._document.value
                value = self._value(self._next(), ())
                if earlier is not None and value is not None:
                    self._line = event.start_mark.line + 1 if event.start_mark else self._line
                    raise InputError(self._at("a second YAML document begins here. Remove the `---` line."))
                self._document.value = earlier if value is None else value
        return self._document

    def _next(self) -> Any:
        event = next(self._events)
        self._line = event.start_mark.line + 1
        return event

    def _at(self, problem: str) -> str:
        return f"{self._source}, line {self._line}: {problem}"

    def _count(self, path: KeyPath) -> None:
        self._values += 1
        if self._values > MAX_YAML_VALUES:
            raise InputError(
                self._at(f"more than {MAX_YAML_VALUES:,} values. Put long lists in files of points.")
            )
        if len(path) > MAX_YAML_DEPTH:
            raise InputError(self._at(f"nested more than {MAX_YAML_DEPTH} deep. Check the brackets."))
        self._document.lines.setdefault(path, self._line)

    def _value(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._copy(self._aliased(event.anchor), path)
        self._count(path)
        if event.tag not in _PLAIN_TAGS:
            raise InputError(self._at(f"the tag {event.tag} has no meaning here. Remove it, or add quotes."))
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            is_plain = not event.style and event.tag is None
            in_list = bool(path) and isinstance(path[-1], int)
            value = None if is_plain and not in_list and event.value.strip() in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := self._next(), yaml.SequenceEndEvent):
                value.append(self._value(item, (*path, len(value))))
        else:
            value = self._mapping(path)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := self._next(), yaml.MappingEndEvent):
            key = self._key(event)
            if key == "<<":
                merged = self._merged(path) | merged
                continue
            if key in own:
                first = self._document.lines[(*path, key)]
                self._document.faults.append(
                    self._at(f"`{key}` is given twice, here and on line {first}. Keep one.")
                )
            else:
                self._document.lines[(*path, key)] = self._line
            own[key] = self._value(self._next(), (*path, key))
        return merged | own

    def _key(self, event: Any) -> str:
        key = (
            self._aliased(event.anchor)
            if isinstance(event, yaml.AliasEvent)
            else getattr(event, "value", None)
        )
        if not isinstance(key, str):
            raise InputError(self._at("a key must be a name, not a list or a mapping. Put it in quotes."))
        if isinstance(event, yaml.ScalarEvent) and event.anchor:
            self._anchors[event.anchor] = key
        return key.strip()

    def _merged(self, path: KeyPath) -> dict[str, Any]:
        value = self._value(self._next(), (*path, "<<"))
        mappings = value if isinstance(value, list) else [value]
        if not all(isinstance(mapping, dict) for mapping in mappings):
            raise InputError(self._at("`<<` merges mappings only. Write the keys out instead."))
        return {key: item for mapping in reversed(mappings) for key, item in mapping.items()}

    def _aliased(self, anchor: str | None) -> Any:
        self._aliases += 1
        if self._aliases > MAX_YAML_ALIASES:
            raise InputError(self._at(f"more than {MAX_YAML_ALIASES} aliases. Write the values out."))
        if anchor not in self._anchors:
            raise InputError(
                self._at(
                    f"*{anchor} refers to no finished &{anchor} above it. If it is a name, put it in quotes."
                )
            )
        return self._anchors[anchor]

    def _copy(self, value: Any, path: KeyPath) -> Any:
        """An alias written out, so that it counts toward the limits and an override changes one place."""
        self._count(path)
        if isinstance(value, dict):
            return {key: self._copy(item, (*path, key)) for key, item in value.items()}
        if isinstance(value, list):
            return [self._copy(item, (*path, index)) for index, item in enumerate(value)]
        return value
