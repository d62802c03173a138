"""Minutes to detection on a straight channel, for each transport and way of cutting it into conduits.

Run as `python -m benchmarks.channel`.
"""

import tempfile
from pathlib import Path

import numpy as np

from tests.simulation.swmm_models import FLOW_M3S, Ran, channel, closed_form_mg_l

SPILL = {"start_h": 1, "mass_kg": 100, "duration_min": 15}
DISTANCES_KM = (10, 20, 30)
THRESHOLDS_MG_L = (0.01, 0.0001)
CASES = [
    ("`dispersion: 30`", {"dispersion": 30}, (10, 1)),
    ("`transport: swmm`", {"transport": "swmm"}, (10, 1, 0.1)),
]


def print_row(name, curves):
    """A curve is the minutes and the mg/L at one of the distances."""
    arrivals = (
        " / ".join(f"{minutes[np.argmax(mg_l >= threshold)]:.0f}" for minutes, mg_l in curves)
        for threshold in THRESHOLDS_MG_L
    )
    peaks = " / ".join(f"{mg_l.max():.2f}" for _, mg_l in curves)
    minutes, mg_l = curves[-1]
    mass_kg = np.trapezoid(mg_l, minutes * 60) * FLOW_M3S / 1000
    print(f"| {name} | {' | '.join(arrivals)} | {peaks} | {mass_kg:.1f} |")


def main():
    print("| | Minutes to 0.01 mg/L | Minutes to 0.0001 mg/L | Peak, mg/L | kg past 30 km |")
    print("|---|---|---|---|---:|")
    minutes = np.arange(1.0, 1440)
    print_row(
        "Closed form, 30 m²/s", [(minutes, closed_form_mg_l(km * 1000, minutes * 60)) for km in DISTANCES_KM]
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, settings, lengths_km in CASES:
            for conduit_km in lengths_km:
                ran = Ran(Path(folder), channel(conduit_km, hours=72), SPILL, nodes=["k0"], **settings)
                print_row(f"{name}, {conduit_km:g} km conduits", [ran.curve(f"k{km}") for km in DISTANCES_KM])


if __name__ == "__main__":
    main()
