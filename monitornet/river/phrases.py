"""Parts of messages about a river's names."""

import difflib
from collections.abc import Collection, Sequence

from monitornet.files.faults import shown


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and a count of the rest."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + rest


def suggestion(name: str, known: Collection[str]) -> str:
    """A question that offers the nearest known name, or nothing if none is near."""
    by_lower_case = {other.casefold(): other for other in known}
    near = difflib.get_close_matches(name.casefold(), by_lower_case, n=1)
    return f" Is it {shown(by_lower_case[near[0]])}?" if near else ""
