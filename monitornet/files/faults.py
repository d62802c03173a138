"""Messages about a file's content that stay short however bad the file is."""

from collections.abc import Sequence

from monitornet.errors import InputError

_MAX_FAULTS = 10
_MAX_CHARACTERS = 60


def shown(text: str) -> str:
    """A user's text in quotes, on one line and cut to a readable length."""
    return repr(text if len(text) <= _MAX_CHARACTERS else text[:_MAX_CHARACTERS] + "…")


def raise_faults(faults: Sequence[str], *, into: list[str] | None = None) -> None:
    """Raise the first few faults, if there are any, with a count of the rest; or add them to `into`."""
    kept = list(faults[:_MAX_FAULTS])
    if len(faults) > _MAX_FAULTS:
        kept[-1] += f" {len(faults) - _MAX_FAULTS:,} more such faults follow."
    if into is not None:
        into.extend(kept)
    elif kept:
        raise InputError(*kept)
