"""Optimisation of noisy problems with noisy constraints. It knows no river; see docs/stochopt.md."""

from monitornet.stochopt.allocations import Aba, EqualAllocation, OcbaCo
from monitornet.stochopt.archive import Archive
from monitornet.stochopt.exhaustive import Exhaustive
from monitornet.stochopt.memory import AdaptivePenalty, ConstantPenalty, Factors, FactorTable, FunctionPenalty
from monitornet.stochopt.names import AllocationName, PenaltyName, allocation_named, penalty_named
from monitornet.stochopt.partitions import NestedPartitions
from monitornet.stochopt.penalties import AugmentedCost, FeasibleFirst, LinearPenalty, Penalty
from monitornet.stochopt.problem import BatchProblem, Constraint, Problem, SharedEstimates, SharedProblem
from monitornet.stochopt.result import Estimate, FeasibilityWarning, Result, Step
from monitornet.stochopt.ruler import RulerEstimator, StochasticRuler
from monitornet.stochopt.run import Run
from monitornet.stochopt.solve import Solver, evaluate, optimise
from monitornet.stochopt.spaces import Box, Choices, IntegerBox, LocalMoves, Neighbourhood, Region, Space
from monitornet.stochopt.stopping import Settled

__all__ = [
    "Aba",
    "AdaptivePenalty",
    "AllocationName",
    "Archive",
    "AugmentedCost",
    "BatchProblem",
    "Box",
    "Choices",
    "ConstantPenalty",
    "Constraint",
    "EqualAllocation",
    "Estimate",
    "Exhaustive",
    "FactorTable",
    "Factors",
    "FeasibilityWarning",
    "FeasibleFirst",
    "FunctionPenalty",
    "IntegerBox",
    "LinearPenalty",
    "LocalMoves",
    "Neighbourhood",
    "NestedPartitions",
    "OcbaCo",
    "Penalty",
    "PenaltyName",
    "Problem",
    "Region",
    "Result",
    "RulerEstimator",
    "Run",
    "Settled",
    "SharedEstimates",
    "SharedProblem",
    "Solver",
    "Space",
    "Step",
    "StochasticRuler",
    "allocation_named",
    "evaluate",
    "optimise",
    "penalty_named",
]
