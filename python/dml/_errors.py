"""What can go wrong with a DML program."""


class Error(Exception):
    """Any failure of a DML program. Its text is a full report, with the source lines concerned."""

    def __str__(self) -> str:
        return str(self.args[0]) if self.args else ""


class CompileError(Error):
    """The source has errors, and none of it was run."""


class UncaughtError(Error):
    """The program raised an exception and did not handle it."""

    def __init__(self, report: str, exception: str) -> None:
        super().__init__(report, exception)
        self.exception = exception
        """The exception as DML shows it, such as `Fail "no route"`."""


class DeadlockError(Error):
    """The program waits for a variable that nothing will bind."""


class ExitError(Error):
    """The program called `OS.Process.exit`, which ends the call and never Python."""

    def __init__(self, report: str, status: int) -> None:
        super().__init__(report, status)
        self.status = status


class Interrupted(Error):
    """`Runtime.interrupt` stopped the program before it had a result."""


class TimeLimitError(Error, TimeoutError):
    """The runtime's time limit stopped the program before it had a result."""


class MemoryLimitError(Error, MemoryError):
    """The program, or a value on its way to or from it, needs more than the runtime's memory limit."""


class ConversionError(Error, TypeError):
    """A value has no counterpart in the other language."""


class ProgramWarning(UserWarning):
    """A warning from the compiler, or one that a program has earned while running."""
