"""Ctrl-C that always arrives as KeyboardInterrupt.

Raised inside compiled code, it can come out as a solver's failure or a SystemError, or be swallowed by a
callback. A sweep would then save an interrupted point as one that has no answer.
"""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_REPEAT_SECONDS = 0.5


@contextmanager
def interruptible() -> Iterator[None]:
    """A program's own handler is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    repeats: list[threading.Timer] = []
    is_running = True

    def interrupt(*_: object) -> None:
        if is_running:
            repeats.append(threading.Timer(_REPEAT_SECONDS, _thread.interrupt_main))
            repeats[-1].start()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        is_running = False
        for repeat in repeats:
            repeat.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if repeats:
            raise KeyboardInterrupt from None
