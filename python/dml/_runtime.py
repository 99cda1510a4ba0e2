"""Loading and calling DML."""

import os
import re
import threading
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, overload

from . import _native
from ._errors import Error
from ._host import Function, Host

_Function = TypeVar("_Function", bound=Function)

_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_']*")
_LEAST_MEMORY = 1 << 20
_MOST_MEMORY = 1 << 46
_MOST_WORKERS = 1024


class Runtime:
    """One DML program, which grows as source is loaded. It stays usable after an error.

    Any thread may use it, and calls take turns. A call does not hold the interpreter's lock.

    Args:
        time_limit: The seconds allowed to each load and call.
        memory_limit: The bytes that the program's data may take; by default half of the machine's memory.
        workers: How many cores searches use; by default all.
        file_access: Whether the program may use files, the environment and other processes.
        seed: The seed of randomised searches.
        arguments: What `CommandLine.arguments ()` gives.
    """

    def __init__(
        self,
        *,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        workers: int | None = None,
        file_access: bool = False,
        seed: int = 0,
        arguments: Iterable[str] = (),
    ) -> None:
        if memory_limit is not None and not _LEAST_MEMORY <= memory_limit <= _MOST_MEMORY:
            raise ValueError(f"memory_limit is in bytes, from 2**20 to 2**46, but is {memory_limit}")
        if workers is not None and not 1 <= workers <= _MOST_WORKERS:
            raise ValueError(f"workers must be from 1 to {_MOST_WORKERS}, but is {workers}")
        self._machine = _native.Machine(time_limit, memory_limit, workers, file_access, seed, list(arguments))
        self._host = Host()
        self._process = os.getpid()
        self._lock = threading.RLock()
        self._is_running = False

    def load(self, name: str, source: str | bytes) -> None:
        """Compiles and runs declarations, whose names later loads and calls see.

        `name` appears in messages. If it ends in `.sml`, the source is plain Standard ML.
        """
        self._run(self._machine.load, name, source.encode() if isinstance(source, str) else source)

    def load_file(self, path: str | os.PathLike[str]) -> None:
        """Loads a file. That needs no file access, but the file's own `use` declarations do."""
        with open(path, "rb") as file:
            source = file.read()
        self._run(self._machine.load, os.fspath(path), source)

    def call(self, function: str, *arguments: object) -> Any:
        """Calls a function of the program or the library. Several arguments become a tuple."""
        return self._run(self._machine.call, function, arguments[0] if len(arguments) == 1 else arguments)

    def eval(self, expression: str) -> Any:
        """The value of an expression."""
        return self._run(self._machine.evaluate, expression)

    @overload
    def register(self, name: _Function) -> _Function: ...

    @overload
    def register(self, name: str, function: _Function) -> _Function: ...

    @overload
    def register(self, name: str) -> Callable[[_Function], _Function]: ...

    def register(self, name: str | Function, function: Function | None = None) -> Function:
        """Offers a Python function to source that is loaded afterwards. This also serves as a decorator.

        The program sees an exception from the function as `Fail`. If it does not handle that, the caller gets the
        exception itself.
        """
        if not isinstance(name, str):
            return self.register(name.__name__, name)
        if not _IDENTIFIER.fullmatch(name):
            raise ValueError(f"{name!r} is not a name in DML: use a letter, and then letters, digits and _")
        if function is None:
            return lambda decorated: self.register(name, decorated)
        if not callable(function):
            raise TypeError(f"expected a function to register as {name}, found {function!r}")
        if name not in self._host.functions:
            self._run(self._machine.register, name)
        self._host.offer(name, function)
        return function

    def interrupt(self) -> None:
        """Stops the call in progress, from any thread, as Ctrl-C does."""
        if self._is_running:
            self._host.note_interrupt()
            self._machine.interrupt()

    @property
    def was_interrupted(self) -> bool:
        """Whether Ctrl-C or `interrupt` came during the latest call. A search then returns its best so far."""
        return self._host.was_interrupted

    def _run(self, job: Callable[..., Any], *details: object) -> Any:
        if os.getpid() != self._process:
            raise Error("a runtime does not survive a fork; make a new one in the child process")
        with self._lock:
            if self._is_running:
                raise Error("a registered function cannot call its own runtime; use a second one")
            self._host.was_interrupted = False
            try:
                self._is_running = True
                return job(self._host, *details)
            finally:
                self._is_running = False
