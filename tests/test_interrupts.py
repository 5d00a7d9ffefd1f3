"""However a library mistreats Ctrl-C, the caller gets KeyboardInterrupt, not a result or another error."""

import contextlib
import signal
import time

import pytest

import skillopt
from tests.systems import shipped


@pytest.fixture(autouse=True)
def default_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def fail():
    raise skillopt.NoAnswerError("the solver stopped")


def go_on_for_long():
    for _ in range(3000):
        time.sleep(0.01)
    pytest.exit("a swallowed Ctrl-C was not repeated", 1)


@pytest.mark.parametrize("afterwards", [fail, go_on_for_long, lambda: None])
def test_a_swallowed_interrupt_still_arrives(afterwards):
    def rates(*system):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        afterwards()
        return skillopt.matching_rates(*system).rates

    with pytest.raises(KeyboardInterrupt):
        skillopt.design(shipped("example1"), rates=rates)
