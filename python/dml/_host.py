"""What a running program asks of Python."""

import codecs
import inspect
import sys
import warnings
from collections.abc import Callable
from typing import Any

from ._errors import ProgramWarning

Function = Callable[..., object]

# From `Host.warn` out to the code that called the runtime.
_FRAMES_TO_CALLER = 4


def _accepts(signature: inspect.Signature, count: int) -> bool:
    try:
        signature.bind(*[None] * count)
    except TypeError:
        return False
    return True


def _of_one_argument(function: Function) -> Callable[[Any], object]:
    """A DML function has one argument. A tuple is spread over the parameters, unless there is room for only one."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        takes_nothing, takes_only_one = True, False
    else:
        takes_nothing = _accepts(signature, 0)
        takes_only_one = _accepts(signature, 1) and not _accepts(signature, 2)

    def apply(argument: Any) -> object:
        if argument is None and takes_nothing:
            return function()
        if isinstance(argument, tuple) and not takes_only_one:
            return function(*argument)
        return function(argument)

    return apply


class Host:
    """The native module calls these methods, on the thread that called the runtime."""

    def __init__(self) -> None:
        self.functions: dict[str, Callable[[Any], object]] = {}
        self.was_interrupted = False
        # A character's bytes may come in two pieces.
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")

    def offer(self, name: str, function: Function) -> None:
        self.functions[name] = _of_one_argument(function)

    def call(self, name: str, argument: Any) -> object:
        result = self.functions[name](argument)
        return () if result is None else result

    def write(self, printed: bytes) -> None:
        print(self._decoder.decode(printed), end="", file=sys.stdout, flush=True)

    def warn(self, report: str) -> None:
        warnings.warn(report.rstrip(), ProgramWarning, stacklevel=_FRAMES_TO_CALLER)

    def note_interrupt(self) -> None:
        self.was_interrupted = True
