import csv

import numpy as np
import pytest

from monitornet.files.csv_writing import write_csv
from monitornet.files.table import read_table

NAMES = ["=1+1", "+a", "-a", "@SUM(A1)", "'=b", "a;=1+1", 'say "hi", then\nleave', "007", "-5", "Peña"]


def cells(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_no_name_is_written_as_a_formula_and_all_read_back(tmp_path):
    path = tmp_path / "sites.csv"
    write_csv(path, ["name", "x"], ([name, 1] for name in NAMES))
    assert [row[0] for row in cells(path)[1:]] == [f"'{name}" for name in NAMES[:5]] + NAMES[5:]
    assert '"a;=1+1"' in path.read_text(encoding="utf-8")
    assert read_table(path, ["name"]).texts("name") == NAMES


def test_numbers_stay_numbers(tmp_path):
    write_csv(tmp_path / "a.csv", "abcdef", [[-1e-7, np.float32(0.1), np.int64(-3), None, np.nan, np.True_]])
    assert cells(tmp_path / "a.csv")[1] == ["-1e-07", "0.1", "-3", "", "", "true"]


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    def rows():
        yield [2]
        raise KeyboardInterrupt

    path = tmp_path / "a.csv"
    write_csv(path, ["x"], [[1]])
    with pytest.raises(KeyboardInterrupt):
        write_csv(path, ["x"], rows())
    assert cells(path) == [["x"], ["1"]]
    assert list(tmp_path.iterdir()) == [path]
