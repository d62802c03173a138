"""Units of rain: those that a file states, and their worth in millimetres."""

import re
from collections.abc import Iterable
from pathlib import Path

from monitornet.errors import InputError
from monitornet.files.rows import heading_words
from monitornet.rain.options import MissingUnitError

_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, "0.1mm": 0.1, "0.01in": 0.254}
_SECONDS = {"h": 3600, "day": 86_400}
_LENGTHS = {
    "mm": r"mm|millimet(?:er|re)s?|milimetros?|(?:l|kg) (?:per )?m ?2",
    "cm": r"cm|centimet(?:er|re)s?",
    # "in" is a unit only where it cannot be the English word.
    "in": r"inch(?:es)?|in(?=$| (?:per )?(?:h|hr|hour|d|day)$)",
}
_FRACTIONS = {
    ("mm", "0.1mm"): r"0 1|1 10|tenths?|10ths?",
    ("in", "0.01in"): r"0 01|1 100|hundredths?|100ths?",
}
_PERIODS = {"h": r"h|hr|hour|std", "day": r"d|day"}
_RAIN_WORD = re.compile(
    r"rain(?:fall\w*|gau?ge|rate|mm|in|\d+)?$|preci?p|prcp|hpcp|qpcp|qgag|pcpn?$|ppt|niederschl|regen(?:menge|hohe)?$|neerslag|pluie|pluvio|lluvia|chuva|"
    r"pioggia|opad|srazk|nedbor|(?:p|pr|rr|rr\d+)$"
)


def mentions_rain(text: str) -> bool:
    """Whether a heading or title has a word for rain, in one of several languages."""
    return any(_RAIN_WORD.match(word) for word in _words(text))


def unit_in(text: str) -> str | None:
    """The one unit that a heading names, as in `Rain (mm)`, `precip_in` or `Intensity [mm/h]`."""
    text = re.sub(r"(?i)(?:dd|yy|hh)\W?mm|mm\W?(?:dd|yy|ss)", " ", text)
    text = re.sub(r"(?i)[(\[]\s*in\.?\s*[)\]]", " inches ", text)
    text = re.sub(r"(?<=[a-z]),? IN$", "", text)  # Indiana
    words = " ".join(_words(text))
    found = [(unit, match) for unit, name in _LENGTHS.items() if (match := _search(name, words))]
    if len(found) != 1:
        return None
    unit, match = found[0]
    before, after = words[: match.start()], words[match.end() :]
    for (whole, part), name in _FRACTIONS.items():
        if re.search(rf"\b(?:{name}) ?(?:of )?(?:an? )?$", before):
            return part if unit == whole else None
    if re.match(r" (?:per )?(?:s|sec|min|x ?10+|10+)(?: 1)?$", after):
        return None
    for period, name in _PERIODS.items():
        if re.match(rf" ?(?:per )?(?:{name})\b", after):
            return f"{unit}/{period}"
    return unit


def unit_in_title(lines: Iterable[str]) -> str | None:
    """The unit that the lines above a table give to its rain, if they agree."""
    units = {
        unit_in(line if about_units else re.sub(r"(?i)\bin$", "", line))
        for line in lines
        if (about_units := re.search(r"(?i)\bunits?\b", line)) or mentions_rain(line)
    }
    units.discard(None)
    return units.pop() if len(units) == 1 else None


def without_unit(heading: str) -> str:
    """`Athens (mm)` and `Athens_mm` give `Athens`."""
    if unit_in(heading) is None:
        return heading
    return re.sub(r"(?i)\s*[(\[].*[)\]]$|[\s_,]+(?:mm|cm|in|inch|inches)$", "", heading) or heading


def settle_unit(stated: str | None, given: str | None, path: Path, hint: str = "") -> str:
    """The file's unit or the user's. The user may refine the file's (mm to mm/h), but not contradict it."""
    if stated and given and stated != given and not (stated in ("mm", "in") and stated in given):
        if stated.startswith(f"{given}/"):
            return stated
        raise InputError(
            f"{path}: the file has the unit {stated!r}, but the rain unit is set to {given!r}. Leave the "
            "setting out, or correct the file."
        )
    if unit := given or stated:
        return unit
    raise MissingUnitError(path, hint)


def is_rate(unit: str) -> bool:
    return "/" in unit


def mm_per_value(unit: str, step_s: int) -> float:
    """The depth that a value of 1 brings in one step."""
    length, _, period = unit.partition("/")
    return _MM[length] * (step_s / _SECONDS[period] if period else 1)


def _words(text: str) -> list[str]:
    return heading_words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))


def _search(name: str, words: str) -> re.Match[str] | None:
    return re.search(rf"(?<![a-z])(?:{name})(?=\b|hr?\b)", words)
