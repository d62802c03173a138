import pytest

from monitornet.rain.options import RainOptions
from monitornet.rain.reading import read_record


@pytest.fixture
def rain_file(tmp_path):
    """Save text as a rain file, and give the options that name it."""

    def save(text, **options):
        path = tmp_path / "gauge.txt"
        path.write_text(text, encoding="utf-8")
        return RainOptions(path=path, **options)

    return save


@pytest.fixture
def record(rain_file):
    return lambda text, **options: read_record(rain_file(text, **options))
