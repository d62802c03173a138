"""CSV files that appear whole, and in which a user's text is never taken for a formula."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from monitornet.files.atomic import replacing

_FORMULA_START = re.compile(r"'*\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"-\d+(?:\.\d+)?", re.ASCII)
# A spreadsheet in a European locale splits at semicolons.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Iterable[object]], *, byte_order_mark: bool = False
) -> None:
    """Write UTF-8 with commas, a row at a time. None and NaN become empty cells.

    Excel shows accents rightly only with `byte_order_mark`, which some scripts trip over.
    """
    encoding = "utf-8-sig" if byte_order_mark else "utf-8"
    with replacing(path) as draft, draft.open("w", encoding=encoding, errors="replace", newline="") as file:
        file.writelines(",".join(map(_cell, row)) + "\n" for row in chain([header], rows))


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would compute. `read_table` takes it off again."""
    return f"'{text}" if _FORMULA_START.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | float | np.integer | np.floating):
        return "" if math.isnan(value) else str(value)
    text = as_spreadsheet_text(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
