"""One call of DML's `PackedSolver`, and what Ctrl-C leaves of it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from .._errors import UncaughtError
from .._runtime import Runtime
from .._values import Expression
from . import _runtimes
from ._model import Pin, optional

Values = list[int | bool]

_LISTENER = "reportToPython"

# Where a proof has not named the assumptions, the search for a core may take so many times its work, and this much.
_CORE_EFFORT = 10
_LEAST_CORE_WORK = 1_000_000


class Search:
    """If there is a listener, it hears the values of each solution."""

    def __init__(self, runtime: Runtime | None, listener: Callable[[Values], None] | None) -> None:
        self._runtime = runtime
        self._listener = listener
        self._heard: Values | None = None
        self._count = 0
        self.was_interrupted = False

    def solve(self, request: dict[str, object]) -> dict[str, Any]:
        """A `PackedSolver.answer`."""
        answer: dict[str, Any] | None = self._call("PackedSolver.solve", request)
        if answer is not None:
            return answer
        return {"status": "Feasible", "values": self._heard, "cost": None, "bound": None, "statistics": {}}

    def all(self, request: dict[str, object], most: int | None, cost: int | None) -> dict[str, Any]:
        """What `PackedSolver.all` gives."""
        answer = self._call("PackedSolver.all", request, {"most": optional(most), "cost": optional(cost)})
        return answer or {"count": self._count, "isComplete": False, "values": self._heard}

    def core(self, request: dict[str, object], work: int) -> list[Pin] | None:
        core: list[Pin] | None = self._call("PackedSolver.core", request, work)
        if self.was_interrupted:
            raise KeyboardInterrupt
        return core

    def _hear(self, values: Values) -> bool:
        self._heard = values
        self._count += 1
        if self._listener is not None:
            self._listener(values)
        return True

    def _call(self, function: str, request: dict[str, object], *others: object) -> Any:
        """None if Ctrl-C came while Python was running the listener, which leaves DML no time to answer."""
        listener = None if self._listener is None else Expression(_LISTENER)
        try:
            with self._runtime_with_listener() as runtime:
                answer = runtime.call(function, request | {"listener": optional(listener)}, *others)
                self.was_interrupted = runtime.was_interrupted
                return answer
        except KeyboardInterrupt:
            if self._heard is None:
                raise
            self.was_interrupted = True
            return None
        except UncaughtError as error:
            if error.exception == "Overflow":
                raise OverflowError("the model has an expression whose values need more than 64 bits") from error
            raise

    @contextmanager
    def _runtime_with_listener(self) -> Iterator[Runtime]:
        with _runtimes.borrowed() if self._runtime is None else nullcontext(self._runtime) as runtime:
            if self._listener is not None:
                runtime.register(_LISTENER, self._hear)
            yield runtime
            if self._listener is not None:
                # A shared runtime must not keep the solver and its model alive.
                runtime.register(_LISTENER, _stop)


def _stop(_: Values) -> bool:
    return False


@dataclass
class Refutation:
    """A request without a solution. `assumed` has the user's assumptions, and `blamed` a core once that is known."""

    request: dict[str, object]
    assumed: dict[Pin, Any]
    blamed: list[Pin] | None
    work: int

    def core(self, search: Search) -> list[Any]:
        if self.blamed is None and self.assumed:
            self.blamed = search.core(self.request, _LEAST_CORE_WORK + _CORE_EFFORT * self.work)
        if self.blamed is None:
            self.blamed = list(self.assumed)
        return [self.assumed[pin] for pin in self.blamed]
