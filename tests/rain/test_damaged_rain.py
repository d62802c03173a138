import json

import numpy as np
import pytest

from monitornet.errors import InputError
from monitornet.rain.options import RainOptions
from monitornet.rain.reading import describe_rain, looks_like_rain, read_rain
from tests.files.damage import damaged
from tests.rain import samples

COPIES = 50


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["SWMM", "MOPEX", "NOAA", "NOAA_DAYS", "RDB", "GHCN", "TABLE", "PATTERNS"])
def test_damaged_rain_is_sound_or_refused(tmp_path, kind):
    file = tmp_path / "rain.csv"
    options = RainOptions(
        path=tmp_path if kind == "PATTERNS" else file, unit="in" if kind == "SWMM" else None
    )
    refused = 0
    for data in damaged(getattr(samples, kind).encode(), COPIES):
        file.write_bytes(data)
        looks_like_rain(options.path)
        try:
            json.dumps(describe_rain(options), allow_nan=False)
            depth_mm = read_rain(options).draw(["zone"], 1800, np.random.default_rng(1))["zone"].depth_mm
        except InputError as error:
            assert all(fault.startswith(str(tmp_path)) and len(fault) < 2000 for fault in error.faults)
            refused += 1
        else:
            assert len(depth_mm) and (depth_mm >= 0).all() and (depth_mm < 2500).all()
    assert 0 < refused < COPIES
