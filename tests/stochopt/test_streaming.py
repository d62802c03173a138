import json
from dataclasses import replace

import numpy as np
import pytest

from monitornet.stochopt import Box, Problem, StreamingApproximation, StreamingState
from monitornet.stochopt.streaming import root_schedule
from monitornet.stochopt.testbed import mm1c


def test_the_schedule_of_steps():
    counts = np.array([mm1c.data_count(k) for k in range(1, 502)])
    totals = np.array([root_schedule(count) for count in counts])
    assert np.diff(totals, prepend=0)[:20].tolist() == [
        3,
        0,
        0,
        1,
        0,
        1,
        1,
        0,
        1,
        0,
        1,
        1,
        0,
        1,
        1,
        1,
        0,
        1,
        1,
        0,
    ]
    assert counts[[49, 99, 249, 499]].tolist() == [1284, 5059, 31384, 125259]
    assert totals[[49, 99, 249, 499]].tolist() == [35, 71, 177, 353]
    assert ((1.0 + totals[:-1]) ** 2.1 <= counts[:-1] ** 2 / np.diff(counts)).all()  # condition (8)


def follow_the_mean():
    def problem(parameters):
        return Problem(Box([-99], [99]), lambda x, rng: 0, gradient=lambda x, rng: 2 * (x - parameters[0]))

    return StreamingApproximation(problem=problem, fit=np.mean, convexity=2)


def test_the_step_size_carries_on_from_epoch_to_epoch():
    # With steps 1/j, the iterate is the mean of the targets of all steps: three at 1, then two at 6.
    scheme = follow_the_mean()
    state = scheme.update(StreamingState.at([50]), [1.0] * 10)
    state = scheme.update(state, [1.0] * 10 + [8.5] * 20)
    assert state.solution == pytest.approx([(3 * 1 + 2 * 6) / 5])
    assert (state.parameters, state.steps, state.epochs, state.data_count) == ((6.0,), 5, 2, 30)
    assert scheme.update(state, [1.0] * 10 + [8.5] * 20) == state


def stream(seed, epochs, scheme, reload=False):
    gaps = np.random.default_rng(seed).exponential(1 / 0.7, mm1c.data_count(epochs[-1]))
    state = StreamingState.at([1.5], seed=seed)
    for epoch in epochs:
        state = scheme.update(
            StreamingState.from_json(state.to_json()) if reload else state, gaps[: mm1c.data_count(epoch)]
        )
    return state


def test_a_resumed_search_goes_as_an_unbroken_one():
    scheme, epochs = mm1c.streaming_scheme(), range(1, 20)
    state = stream(3, epochs, scheme)
    assert stream(3, epochs, scheme, reload=True) == state
    assert state.observations == 20 * state.steps


def test_the_gap_on_the_queue_after_500_epochs():
    states = [stream(seed, range(1, 501), mm1c.streaming_scheme()) for seed in range(4)]
    assert np.mean([mm1c.true_cost(state.solution[0]) - 0.762169 for state in states]) < 0.004


def test_a_state_of_the_first_format_opens():
    text = (
        '{"format": 1, "solution": [0.5], "parameters": [2], "data_count": 9, '
        '"epochs": 1, "steps": 2, "observations": 4, "seed": 7}'
    )
    assert StreamingState.from_json(text) == StreamingState((0.5,), (2.0,), 9, 1, 2, 4, 7)


@pytest.mark.parametrize(
    "change", [{"format": 2}, {"steps": -1}, {"steps": "3"}, {"solution": None}, {"solution": {}}]
)
def test_a_damaged_state_is_refused(change):
    stored = json.loads(StreamingState.at([1]).to_json()) | change
    with pytest.raises(ValueError, match=r"format|steps|solution|damaged"):
        StreamingState.from_json(json.dumps(stored))


def test_data_cannot_shrink():
    with pytest.raises(ValueError, match="shrunk from 9 to 2"):
        follow_the_mean().update(replace(StreamingState.at([0]), data_count=9), [1, 2])
