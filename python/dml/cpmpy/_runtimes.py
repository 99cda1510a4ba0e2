"""The runtimes that solvers share, so that the solver's library is compiled once and not for each model."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .._runtime import Runtime

_idle: list[Runtime] = []

# Its thread does not come along into a child process.
os.register_at_fork(after_in_child=_idle.clear)


def prepare_one() -> None:
    """Compiles the library on another thread, while the caller builds its model."""
    runtime = Runtime()
    threading.Thread(target=runtime.eval, args=["ignore PackedSolver.solve"], name="dml").start()
    _idle.append(runtime)


@contextmanager
def borrowed() -> Iterator[Runtime]:
    """A runtime that nothing else is using. After an exception it may still be busy, so it is not used again."""
    try:
        runtime = _idle.pop()
    except IndexError:
        runtime = Runtime()
    yield runtime
    _idle.append(runtime)
