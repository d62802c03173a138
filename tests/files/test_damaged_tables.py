import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from monitornet.errors import InputError
from monitornet.files.table import parse_table
from tests.files.damage import damaged

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [["name", "length_m", "when"], *([f"n{day}", day * 1.5, f"{day + 10}/01/2024"] for day in range(6))]
TEXT = "A title\n" + "".join(f'"{name}";{length};{when}\n' for name, length, when in ROWS)


def refusals(files):
    """How many files are refused. The others must give finite numbers."""
    count = 0
    for data in files:
        try:
            table = parse_table(data, Path("table.csv"), ROWS[0])
            assert all(abs(value) < float("inf") for value in table.numbers("length_m"))
            assert len(table.times("when")) == len(table.texts("name"))
        except InputError as error:
            assert all(fault.startswith("table.csv") and len(fault) < 2000 for fault in error.faults)
            count += 1
    return count


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_damaged_text_is_read_or_refused(encoding):
    assert 0 < refusals(damaged(TEXT.encode(encoding), 250)) < 250


def test_a_damaged_archive_is_refused():
    assert refusals(damaged(workbook(), 30)) > 0


def test_a_damaged_sheet_is_read_or_refused():
    with zipfile.ZipFile(io.BytesIO(workbook())) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}

    def repacked(sheet):
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for name, data in (members | {"xl/worksheets/sheet1.xml": sheet}).items():
                archive.writestr(name, data)
        return file.getvalue()

    assert refusals(map(repacked, damaged(members["xl/worksheets/sheet1.xml"], 40))) > 0
