import pytest

from skillopt.staffing.erlang import erlang
from tests.oracles import birth_and_death


@pytest.mark.parametrize(
    ("patience", "expected"), [(None, (0.17413, 0.88835, 0)), (300, (0.14526, 0.91679, 0.01398))]
)
def test_reference_values(patience, expected):
    found = erlang(100 / 1800, 180, 14, patience, 20)
    assert (found.waiting, found.answered, found.abandon) == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize(
    "queue",
    [(0.5, 1, 1, None, 2), (40, 1, 50, None, 0), (90, 1, 60, 2, 0.8), (3, 1, 2, 0.01, 0.1), (1, 1, 9, 50, 1)],
)
def test_against_the_markov_chain(queue):
    found = erlang(*queue)
    assert (found.waiting, found.answered, found.abandon) == pytest.approx(birth_and_death(*queue), abs=1e-9)
