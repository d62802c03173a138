"""The Python API: one function for each kind of study, joining river, rain, runs, placement and report."""

from monitornet.study.comparing import compare
from monitornet.study.designing import design, evaluate
from monitornet.study.exporting import export, simulate
from monitornet.study.progress import Progress
from monitornet.study.sweeping import sweep
from monitornet.study.tuning import tune

__all__ = ["Progress", "compare", "design", "evaluate", "export", "simulate", "sweep", "tune"]
