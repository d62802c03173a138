"""The Goldstein-Price function on a grid of 203,401 points, with 15% noise (Park 2013, section 2.4.1).

Solutions are in hundredths, so that a point on a constraint is exactly on it: (−30, −120) is (−0.3, −1.2).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_choice
from monitornet.stochopt.problem import BatchProblem, Constraint
from monitornet.stochopt.spaces import IntegerBox, Point

NOISE_SHARE = 0.15
# By the thesis's equation number: (a, b, q) for each constraint a·x₁ + b·x₂ ≥ q, with q in hundredths.
CONSTRAINTS = {
    4: ((-1, -1, 0.0),),
    5: ((-1, -1, 150.0),),
    6: ((-1, -1, 150.0), (1, -1, 90.0)),
    21: ((-1, -1, 149.9),),
}
OPTIMA = {4: (0, -100), 5: (-30, -120), 6: (-30, -120), 21: (-30, -120)}


def true_objective(solution: Any) -> Any:
    """At a pair of numbers, or of arrays."""
    x, y = solution[0] / 100, solution[1] / 100
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y)
    return first * (30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y))


def truly_feasible(solution: Any, equation: int) -> Any:
    return np.all([a * solution[0] + b * solution[1] >= q for a, b, q in CONSTRAINTS[equation]], axis=0)


def problem(equation: int = 5) -> BatchProblem:
    """With the constraints of equation 4 (slack), 5 (tight), 6 (two, both tight) or 21 (nearly tight)."""
    require_choice("equation", equation, CONSTRAINTS)
    lines = CONSTRAINTS[equation]

    def observe(solutions: Sequence[Point], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        means = [[true_objective(x), *[(a * x[0] + b * x[1]) / 100 for a, b, _ in lines]] for x in solutions]
        rows: Floats = np.array(means).repeat(counts, axis=0)
        return rows * rng.normal(1, NOISE_SHARE, rows.shape)

    constraints = [Constraint(at_least=q / 100) for _, _, q in lines]
    return BatchProblem(IntegerBox([-250, -250], [200, 200]), observe, constraints)
