"""Signals end a run by an exception, as Ctrl-C does, so that drafts are removed and workers stopped."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_SECONDS_FOR_A_FINALISER = 0.05


class _Stopped(SystemExit):
    def __init__(self, number: int) -> None:
        super().__init__(128 + number)
        self.number = number


def _stop(number: int, _: FrameType | None) -> None:
    raise _Stopped(number)


@contextmanager
def stopped_by_signals() -> Iterator[None]:
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), _stop)
    earlier = sys.unraisablehook

    def repeat_if_lost(discarded: "sys.UnraisableHookArgs") -> None:
        """Python discards what is raised during a finaliser, so the signal is sent again after it."""
        error = discarded.exc_value
        if isinstance(error, _Stopped | KeyboardInterrupt):
            number = error.number if isinstance(error, _Stopped) else signal.SIGINT
            threading.Timer(_SECONDS_FOR_A_FINALISER, signal.raise_signal, [number]).start()
        else:
            earlier(discarded)

    sys.unraisablehook = repeat_if_lost
    try:
        yield
    finally:
        sys.unraisablehook = earlier
