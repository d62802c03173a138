"""Text files in any encoding and with any line ends."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from monitornet.errors import InputError
from monitornet.limits import MAX_TEXT_FILE_BYTES

# The mark of UTF-32 LE begins with that of UTF-16 LE, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Windows maps the five bytes that cp1252 leaves undefined to themselves; Python refuses them.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
_LINE_END = re.compile(r"\r+\n|\r")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_END_OF_FILE_MARK = "\x1a"


@dataclass(frozen=True)
class TextFile:
    """`notes` is for the user: it says so if the code page had to be assumed."""

    text: str
    encoding: str
    notes: tuple[str, ...] = ()


def read_text(path: Path, encoding: str | None = None, *, max_bytes: int = MAX_TEXT_FILE_BYTES) -> str:
    """The file's text with `\\n` line ends and no byte-order mark. See `decode` for the encoding."""
    return read_text_file(path, encoding, max_bytes=max_bytes).text


def read_text_file(
    path: Path, encoding: str | None = None, *, max_bytes: int = MAX_TEXT_FILE_BYTES
) -> TextFile:
    """As `read_text`, with the encoding that was used and a note if it was assumed."""
    return decode(read_bytes(path, max_bytes=max_bytes), path, encoding)


def read_bytes(path: Path, *, max_bytes: int = MAX_TEXT_FILE_BYTES) -> bytes:
    """The content of an ordinary file that is no larger than `max_bytes`."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, and a file is needed here. Check the path.")
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{path}: this is a device or a pipe. Save its content as a file and name that.")
        if size > max_bytes:
            raise InputError(
                f"{path}: the file holds {size / 2**20:,.1f} MB, and the limit is {max_bytes / 2**20:,.0f} "
                "MB. Check that it is the right file, or cut it to the part that is needed."
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: cannot be read ({cause}). Check the path, and close any program that holds the file."
        ) from error


def decode(data: bytes, path: Path, encoding: str | None = None) -> TextFile:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-16, UTF-8 or Windows-1252, as fits."""
    name = _marked_encoding(data) or encoding or _unmarked_utf16(data)
    if name:
        text = _decode_as(data, path, name)
    else:
        try:
            name, text = "utf-8", data.decode("utf-8")
        except UnicodeDecodeError:
            name, text = "cp1252", _decode_western(data)
    # Files that were joined end to end carry a mark at each seam.
    text = text.replace("\ufeff", "").rstrip(_END_OF_FILE_MARK)
    if "\r" in text:
        text = _LINE_END.sub("\n", text)
    if "\0" in text:
        raise InputError(
            f"{path}, line {_line_at(text, text.index(chr(0)))}: a zero byte shows that this is not a text "
            "file, or that it is damaged. Save it again as text."
        )
    assumed = name == "cp1252" and encoding is None
    return TextFile(text, name, _code_page_note(text, path) if assumed else ())


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits, separators and line ends have a zero high byte in UTF-16, always on the same side."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) * 8 < min(len(data), 4096) or max(even, odd) <= 4 * min(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_as(data: bytes, path: Path, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        raise InputError(
            f"{path}, line {_line_at(before, len(before))}: the text is not valid {encoding}. Save the file "
            "again as UTF-8, or state its true `encoding`."
        ) from error
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{path}: {encoding!r} is not a known encoding. Use a name such as utf-8, cp1252 or cp1250."
        ) from error


def _decode_western(data: bytes) -> str:
    """Windows-1252; but a UTF-8 file with a few such bytes pasted in keeps its other letters."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if len(_BEYOND_ASCII.findall(text)) < 2 * strays:
        return data.decode("latin-1").translate(_WINDOWS_1252)
    return _STRAY_BYTE.sub(lambda stray: chr(ord(stray[0]) - 0xDC00).translate(_WINDOWS_1252), text)


def _code_page_note(text: str, path: Path) -> tuple[str, ...]:
    first = _BEYOND_ASCII.search(text)
    if first is None:
        return ()
    start = max(text.rfind("\n", 0, first.start()) + 1, first.start() - 15)
    sample = text[start : first.end() + 15].split("\n")[0].strip()
    return (
        f"{path.name} is not UTF-8, and was read as Western European (cp1252): line "
        f"{_line_at(text, first.start())} has {sample!r}. If that is wrong, state the `encoding`, such as "
        "cp1250, or save the file as UTF-8.",
    )


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
