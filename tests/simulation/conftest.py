import tempfile
from contextlib import suppress

import pytest


@pytest.fixture
def brook(tmp_path, monkeypatch):
    """A small study with a temporary folder of its own, in which nothing may be left behind."""
    from tests.simulation.brook import Brook, wait_for

    study = Brook(tmp_path)
    monkeypatch.setenv("TMPDIR", str(study.scratch))
    monkeypatch.setattr(tempfile, "tempdir", str(study.scratch))
    yield study
    with suppress(AssertionError):
        wait_for(lambda: not study.leftovers(), seconds=20)
    assert study.leftovers() == []
