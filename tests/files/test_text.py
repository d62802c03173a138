import codecs

import pytest

from monitornet.errors import InputError
from monitornet.files.text import read_text, read_text_file

TEXT = "name,note\nPeña,Zürich – 5 €\n"


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / "Río (1).TXT"
        path.write_bytes(data)
        return path

    return save


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n")),
        TEXT.encode() + b"\x1a",
        TEXT.replace("Peña", "\ufeffPeña").encode(),
        TEXT.encode().replace("ñ".encode(), b"\xf1"),
    ],
    ids=range(14),
)
def test_any_way_of_saving_gives_the_same_text(saved, data):
    assert read_text(saved(data)) == TEXT


def test_an_assumed_code_page_is_reported_and_can_be_overridden(saved):
    path = saved("name\nŁódź\n".encode("cp1250"))
    (note,) = read_text_file(path).notes
    assert "line 2" in note and "cp1252" in note
    stated = read_text_file(path, "cp1250")
    assert (stated.text, stated.notes) == ("name\nŁódź\n", ())


def test_a_byte_order_mark_outranks_the_stated_encoding(saved):
    assert read_text(saved(TEXT.encode("utf-16")), "cp1250") == TEXT


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\nb\n\xff\n", "utf-8", "line 3: the text is not valid utf-8"),
        (b"a", "klingon", "not a known encoding"),
        (b"a", "hex", "not a known encoding"),
        (b"a long first line\nand a second\0\n", None, "line 2: a zero byte"),
        (TEXT.encode("utf-16")[:-1], None, "not valid utf-16"),
    ],
)
def test_undecodable_files_are_refused(saved, data, encoding, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(data), encoding)


def test_what_is_not_a_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="this is a folder"):
        read_text(tmp_path)


def test_the_size_limit_is_inclusive(saved):
    path = saved(b"x" * 2**20)
    assert len(read_text(path, max_bytes=2**20)) == 2**20
    with pytest.raises(InputError, match="the limit is 1 MB"):
        read_text(saved(b"x" * (2**20 + 1)), max_bytes=2**20)
