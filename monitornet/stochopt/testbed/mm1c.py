"""The M/M/1/c queue of Song and Shanbhag (2019), section 4: choose a service rate x, for arrivals at rate θ.

The cost is 20 for each customer turned away, plus x² for each unit of time. The paper's optimum, 0.8386,
belongs to a cost that leaves out θ; `per_arrival` gives that one.
"""

from collections.abc import Sequence

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_positive
from monitornet.stochopt.gradients import FiniteDifferences
from monitornet.stochopt.problem import BatchProblem
from monitornet.stochopt.spaces import Box
from monitornet.stochopt.streaming import StreamingApproximation
from monitornet.stochopt.testbed.compiled import compiled

CAPACITY = 20
REJECTION_COST = 20
ARRIVAL_RATE = 0.7
COMPLETIONS = 200
SLOWEST, FASTEST = 0.5, 1.5


def occupancy(service_rate: float, arrival_rate: float) -> Floats:
    """The steady-state chances of 0 to c customers. Unlike the closed form, it is exact near x = θ."""
    weights: Floats = (arrival_rate / service_rate) ** np.arange(CAPACITY + 1.0)
    return weights / float(weights.sum())


def true_cost(service_rate: float, arrival_rate: float = ARRIVAL_RATE, *, per_arrival: bool = False) -> float:
    blocked = float(occupancy(service_rate, arrival_rate)[-1])
    return REJECTION_COST * (1 if per_arrival else arrival_rate) * blocked + service_rate**2


def problem(arrival_rate: float = ARRIVAL_RATE) -> BatchProblem:
    """An observation starts in the steady state and lasts until 200 customers have left."""
    require_positive("arrival_rate", arrival_rate)
    # As many for every service rate, which keeps common random numbers in step; ample for the slowest.
    arrivals = int(2 * COMPLETIONS * max(1, arrival_rate / SLOWEST))

    def observe(solutions: Sequence[Floats], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        costs = []
        for (rate,), count in zip(solutions, counts, strict=True):
            present = occupancy(rate, arrival_rate).cumsum()[:-1].searchsorted(rng.random(count))
            gaps = rng.standard_exponential((count, arrivals)) / arrival_rate
            services = rng.standard_exponential((count, COMPLETIONS)) / rate
            costs.append(REJECTION_COST * _rejection_rates(present, gaps, services) + rate**2)
        return np.concatenate(costs)

    return BatchProblem(Box([SLOWEST], [FASTEST]), observe)


def streaming_scheme(*, common_random_numbers: bool = True) -> StreamingApproximation:
    """The paper's settings. Its data are the times between arrivals."""
    return StreamingApproximation(
        problem=lambda parameters: problem(parameters[0]),
        fit=lambda gaps: [len(gaps) / np.sum(gaps)],
        convexity=2,
        gradient=FiniteDifferences(0.02, replications=10, central=False),
        common_random_numbers=common_random_numbers,
    )


def data_count(epoch: int) -> int:
    """N_k: 10 data at first, and k more at epoch k."""
    return 9 + epoch * (epoch + 1) // 2


@compiled
def _rejection_rates(present: np.ndarray, gaps: Floats, services: Floats) -> Floats:
    rates = np.empty(len(present))
    for row in range(len(present)):
        inside, arrived, served, rejected = present[row], 0, 0, 0
        arrival, departure, now = gaps[row, 0], services[row, 0], 0.0
        while served < services.shape[1]:
            if inside and departure <= arrival:
                now, inside, served = departure, inside - 1, served + 1
                departure = now + services[row, min(served, services.shape[1] - 1)]
                continue
            now, arrived = arrival, arrived + 1
            if arrived == gaps.shape[1]:
                raise ValueError("the service rate is below the range of this problem")
            arrival = now + gaps[row, arrived]
            if not inside:
                departure = now + services[row, served]
            if inside == CAPACITY:
                rejected += 1
            else:
                inside += 1
        rates[row] = rejected / now
    return rates
