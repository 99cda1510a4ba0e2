"""DML as a solver for CPMpy. Importing this module registers it under the name `dml`."""

from cpmpy.solvers.utils import SolverLookup

from . import _runtimes
from ._records import UnsupportedError
from ._solver import CPM_dml

__all__ = ["CPM_dml", "UnsupportedError"]


def _register() -> None:
    """CPMpy has no hook for a solver from outside, so this extends its list. The default, which is first, stays."""
    known = SolverLookup.base_solvers

    def base_solvers(_: type[SolverLookup]) -> list[tuple[str, type]]:
        return [*(entry for entry in known() if entry[0] != "dml"), ("dml", CPM_dml)]

    SolverLookup.base_solvers = classmethod(base_solvers)  # type: ignore[method-assign, assignment]


_register()
_runtimes.prepare_one()
