"""CPMpy's solver interface."""

import dataclasses
import time
import warnings
from collections.abc import Iterable
from typing import Any

from cpmpy import Model
from cpmpy.expressions.core import BoolVal, Expression, NestedBoolExprLike
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist, is_bool, is_boolexpr, is_int
from cpmpy.expressions.variables import _NumVarImpl
from cpmpy.solvers.solver_interface import Callback, ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from .. import _values
from .._native import VERSION
from .._runtime import Runtime
from ._model import SUPPORTED, PackedModel, Pin, replaced
from ._objective import Objective, scaled
from ._options import Options
from ._records import UnsupportedError, integer
from ._search import Refutation, Search, Values

_STATUSES = {
    "Optimal": ExitStatus.OPTIMAL,
    "Feasible": ExitStatus.FEASIBLE,
    "Infeasible": ExitStatus.UNSATISFIABLE,
    "Unknown": ExitStatus.UNKNOWN,
}


class CPM_dml(SolverInterface):
    """Solves CPMpy's models with DML's `Solver`.

    A `DirectConstraint(name, arguments)` calls the DML function of that name in the model, with DML's variables in
    place of CPMpy's. Load that function, or an engine, into `runtime`.

    Attributes:
        bound: After a solve with an objective, no solution is better than this.
        statistics: The counts of the latest solve.
    """

    supported_global_constraints = SUPPORTED
    supported_reified_global_constraints = SUPPORTED

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return VERSION

    def __init__(
        self, cpm_model: Model | None = None, subsolver: str | None = None, runtime: Runtime | None = None
    ) -> None:
        if subsolver is not None:
            raise ValueError(f"DML has no subsolvers, so it has no {subsolver!r}")
        self.bound: float | None = None
        self.statistics: dict[str, Any] = {}
        self._runtime = runtime
        self._model = PackedModel()
        self._objective: Objective | None = None
        self._hints: list[tuple[Expression, int]] = []
        self._refutation: Refutation | None = None
        # Each of the user's variables, with its place.
        self._outputs: list[tuple[_NumVarImpl, int]] = []
        super().__init__(name="dml", cpm_model=cpm_model)

    @property
    def native_model(self) -> PackedModel:
        return self._model

    @property
    def runtime(self) -> Runtime:
        """The runtime that solves this model. Until it is given or asked for, the solver borrows a shared one."""
        if self._runtime is None:
            self._runtime = Runtime()
        return self._runtime

    def solver_var(self, cpm_var: Any) -> Any:
        """What stands for the variable in data that goes to DML. A constant stands for itself."""
        if isinstance(cpm_var, _NumVarImpl):
            if cpm_var.name not in self._varmap:
                self._varmap[cpm_var.name] = self._model.mark(cpm_var)
            return self._varmap[cpm_var.name]
        if is_int(cpm_var):
            return cpm_var
        raise UnsupportedError(f"not a variable: {cpm_var}")

    def transform(self, cpm_expr: NestedBoolExprLike) -> list[Expression]:
        """DML takes nested expressions as they are, so nothing is flattened."""
        constraints = no_partial_functions(toplevel_list(cpm_expr))
        try:
            return decompose_in_tree(constraints, supported=SUPPORTED, supported_reified=SUPPORTED)
        except NotImplementedError as error:
            raise UnsupportedError(" ".join(map(str, error.args))) from error

    def add(self, cpm_expr: NestedBoolExprLike) -> "CPM_dml":
        """Adds constraints. If one of them is refused, none is added."""
        with self._model.all_or_nothing():
            constraints = self.transform(cpm_expr)
            for constraint in constraints:
                self._model.require(constraint)
        get_variables(cpm_expr, collect=self.user_vars)
        for constraint in constraints:
            if isinstance(constraint, DirectConstraint):
                # CPMpy does not look for variables in a dict.
                replaced(constraint.args, lambda inner: get_variables(inner, collect=self.user_vars))
        return self

    __add__ = add

    def objective(self, expr: Any, minimize: bool = True) -> None:
        """Sets the objective, in place of any earlier one."""
        with self._model.all_or_nothing():
            if isinstance(expr, FloatSum):
                total, scale = scaled(expr)
                self._objective = Objective(expr, self._term(total), minimize, scale, expr.const)
            else:
                self._objective = Objective(expr, self._term(expr), minimize)
        get_variables(expr.vars if isinstance(expr, FloatSum) else expr, collect=self.user_vars)

    def has_objective(self) -> bool:
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Values to try first, in place of any earlier ones. They may be partial, or no longer feasible."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"a hint needs one value for each variable, but has {len(values)} for {len(variables)}")
        pairs = zip(variables, values, strict=True)
        self._hints = [(variable, integer(value)) for variable, value in pairs if value is not None]

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Callback | None = None,
        **kwargs: Any,
    ) -> bool:
        """Finds a solution, or the best one, and tells whether it has one. Ctrl-C ends it with the best so far.

        Args:
            time_limit: Stop after so many seconds.
            assumptions: Booleans that hold for this solve alone. See `get_core`.
            display: A function to call, or expressions to print, for each better solution.
            **kwargs: `workers`, `seed`, `gap`, `work`, `repeatable`, `only`, `engine` and `engine_data`.
        """
        began = time.perf_counter()
        assumed = self._assumed(assumptions)
        search = self._search(display)
        request = self._request(Options(time_limit=time_limit, **kwargs), assumed)
        answer = search.solve(request)
        self._conclude(_STATUSES[answer["status"]], began, answer["values"], answer["cost"])
        self.statistics = answer["statistics"]
        if self._objective is not None and answer["bound"] is not None:
            self.bound = self._objective.bound(answer["bound"])
        if answer["status"] == "Infeasible":
            self._refutation = Refutation(request, assumed, answer["core"], self.statistics["work"])
        # CPMpy's tools for explanations would take an early False for a proof.
        if search.was_interrupted and assumptions is not None and self._objective is None:
            raise KeyboardInterrupt
        if search.was_interrupted and answer["status"] == "Unknown":
            warnings.warn("interrupted before any solution was found; the model may have one", stacklevel=2)
        return answer["values"] is not None

    def solveAll(
        self,
        display: Callback | None = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **kwargs: Any,
    ) -> int:
        """Counts the solutions, or the optimal ones if there is an objective, and displays each.

        It adds no constraint, so the solver can be used again. The status is OPTIMAL if it has seen them all.
        """
        began = time.perf_counter()
        if solution_limit is not None and solution_limit < 1:
            raise ValueError(f"solution_limit must be positive, but is {solution_limit}")
        options = Options(time_limit=time_limit, **kwargs)
        assumed = self._assumed(assumptions)
        cost = None
        if self._objective is not None:
            best = self._search(None).solve(self._request(options, assumed))
            left = None if time_limit is None else time_limit - (time.perf_counter() - began)
            if best["status"] != "Optimal" or (left is not None and left <= 0):
                is_refuted = best["status"] == "Infeasible"
                self._conclude(ExitStatus.UNSATISFIABLE if is_refuted else ExitStatus.UNKNOWN, began, None, None)
                return 0
            cost, options = best["cost"], dataclasses.replace(options, time_limit=left)
        most = None if solution_limit is None else integer(solution_limit)
        answer = self._search(display).all(self._request(options, assumed), most, cost)
        count: int = answer["count"]
        if answer["isComplete"]:
            status = ExitStatus.OPTIMAL if count else ExitStatus.UNSATISFIABLE
        else:
            status = ExitStatus.FEASIBLE if count else ExitStatus.UNKNOWN
        self._conclude(status, began, answer["values"], cost)
        return count

    def get_core(self) -> list[Any]:
        """Some of the latest solve's assumptions that cannot hold together. The set is small, but not minimal."""
        if self._refutation is None:
            raise ValueError("there is a core only after a solve that has proved that there is no solution")
        return self._refutation.core(self._search(None))

    def _term(self, expression: Any) -> int:
        """The record of an expression that must be defined in every solution."""
        if isinstance(expression, Expression):
            expression, conditions = safen_objective(expression)
            expression, definitions = decompose_objective(expression, SUPPORTED, SUPPORTED)
            for constraint in self.transform(conditions + definitions):
                self._model.require(constraint)
        return self._model.terms.term(expression)

    def _assumed(self, assumptions: Iterable[Any] | None) -> dict[Pin, Any]:
        assumed = {}
        for assumption in () if assumptions is None else assumptions:
            literal = BoolVal(assumption) if is_bool(assumption) else assumption
            if not (is_boolexpr(literal) and isinstance(literal, _NumVarImpl | BoolVal)):
                raise UnsupportedError(f"an assumption must be a Boolean variable or its negation, not {assumption}")
            assumed[self._model.pin(literal, True)] = assumption
        return assumed

    def _request(self, options: Options, assumed: Iterable[Pin]) -> dict[str, object]:
        """A `PackedRequest.request`, but for the listener."""
        model, objective = self._model, self._objective
        if len(self._outputs) != len(self.user_vars):
            variables = sorted(self.user_vars, key=lambda variable: variable.name)
            self._outputs = [(variable, model.place(variable)) for variable in variables]
            for _, place in self._outputs:
                model.records.mark_decision(place)
        engines = []
        if options.engine is not None:
            engines.append((_values.Expression(options.engine), replaced(options.engine_data, self.solver_var)))
        hints = [model.pin(variable, value) for variable, value in self._hints if isinstance(variable, _NumVarImpl)]
        return options.data() | {
            "model": model.data(None if objective is None else objective.cost),
            "key": model.key(),
            "maximises": objective is not None and not objective.is_minimised,
            "assumptions": list(assumed),
            "hints": hints,
            "engines": engines,
        }

    def _search(self, display: Callback | None) -> Search:
        def show(values: Values) -> None:
            self._assign(values, None)
            self.print_display(display)

        return Search(self._runtime, None if display is None else show)

    def _assign(self, values: Values | None, cost: int | None) -> None:
        for variable, place in self._outputs:
            variable._value = None if values is None else values[place]
        self.objective_value_ = None if values is None or self._objective is None else self._objective.value(cost)

    def _conclude(self, status: ExitStatus, began: float, values: Values | None, cost: int | None) -> None:
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = status
        self.cpm_status.runtime = self.cpm_status.solve_time = time.perf_counter() - began
        self.bound, self.statistics, self._refutation = None, {}, None
        self._assign(values, cost)
