"""The parts of CPMpy's solver interface that the random models do not reach."""

import itertools
import signal
from concurrent.futures import ThreadPoolExecutor

import cpmpy as cp
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools.explain import marco, mss, mus, optimal_mus, quickxplain

import dml
from dml.cpmpy import CPM_dml

RULER = """
    import cpmpy as cp, dml
    marks = cp.intvar(0, 400, shape=18)
    gaps = [marks[far] - marks[near] for far in range(18) for near in range(far)]
    model = cp.Model(cp.IncreasingStrict(marks), cp.AllDifferent(gaps), minimize=marks[-1])
    """


def pigeons(count):
    """Hard to refute, since no constraint counts."""
    holes = cp.boolvar(shape=(count, count - 1))
    apart = [~holes[a, hole] | ~holes[b, hole] for hole in range(count - 1) for a in range(count) for b in range(a)]
    return [cp.any(row) for row in holes], apart


def test_it_is_registered_and_is_not_the_default():
    x = cp.intvar(0, 9)
    model = cp.Model(x > 3, minimize=x)
    assert model.solve(solver="dml")
    assert (x.value(), model.objective_value(), model.status().solver_name) == (4, 4, "dml")
    assert cp.SolverLookup.lookup("dml") is dml.cpmpy.CPM_dml
    assert cp.SolverLookup.lookup() is not CPM_dml


def test_constraints_and_objectives_change_between_solves():
    x, b = cp.intvar(0, 9), cp.boolvar()
    solver = CPM_dml()
    solver.maximize(x + b)
    assert solver.solve()
    assert (x.value(), solver.objective_value()) == (9, 10)
    assert b.value() is True
    solver += x < 5
    solver.minimize(-x)
    assert solver.solve()
    assert solver.objective_value() == -4
    solver += x > 5
    assert not solver.solve()
    assert (x.value(), solver.objective_value(), solver.status().exitstatus) == (None, None, ExitStatus.UNSATISFIABLE)


@pytest.mark.parametrize("limit", [{"time_limit": 0.05}, {"work": 1000}])
def test_a_limit_without_a_solution_is_unknown(limit):
    switch = cp.boolvar()
    solver = CPM_dml(cp.Model(pigeons(40), switch))
    for assumptions in (None, [switch]):
        assert not solver.solve(assumptions=assumptions, **limit)
        assert solver.status().exitstatus == ExitStatus.UNKNOWN
    assert solver.solveAll(**limit) == 0
    assert solver.status().exitstatus == ExitStatus.UNKNOWN
    with pytest.raises(ValueError, match="core"):
        solver.get_core()


def test_a_hint_is_tried_first_and_may_be_wrong():
    xs, b = cp.intvar(0, 9, shape=3), cp.boolvar()
    solver = CPM_dml(cp.Model(cp.AllDifferent(xs), b | (xs[0] > 0)))
    solver.solution_hint([xs, ~b], [[7, 2, 5], False])
    assert solver.solve()
    assert [*xs.value(), b.value()] == [7, 2, 5, True]
    solver.solution_hint(xs, [4, 4, 99])
    assert solver.solve()
    assert len(set(xs.value())) == 3


def test_all_solutions_of_an_objective_are_the_optimal_ones():
    xs = cp.intvar(0, 3, shape=3)
    solver = CPM_dml(cp.Model(cp.sum(xs) <= 8, maximize=cp.sum(xs)))
    costs = []
    assert solver.solveAll(display=lambda: costs.append(solver.objective_value())) == 3
    assert (costs, solver.status().exitstatus) == ([8, 8, 8], ExitStatus.OPTIMAL)
    assert solver.solveAll(solution_limit=2) == 2
    assert solver.status().exitstatus == ExitStatus.FEASIBLE


def test_assumptions_bear_on_the_optimum_for_one_solve():
    x, (low, high) = cp.intvar(0, 9), cp.boolvar(shape=2)
    solver = CPM_dml(cp.Model(low.implies(x < 3), high.implies(x > 6), maximize=x))
    assert solver.solve(assumptions=[low])
    assert (x.value(), solver.status().exitstatus) == (2, ExitStatus.OPTIMAL)
    assert not solver.solve(assumptions=[low, True, high])
    assert [literal.name for literal in solver.get_core()] == [low.name, high.name]
    assert not solver.solve(assumptions=[high, ~high])
    assert solver.solve()
    assert x.value() == 9


def test_a_hard_refutation_still_gives_a_small_core():
    needs, apart = pigeons(9)
    switches, idle = cp.boolvar(shape=9), cp.boolvar(shape=5)
    solver = CPM_dml(cp.Model(apart, switches.implies(needs), cp.any(idle)))
    assert not solver.solve(assumptions=[*idle, *switches])
    assert {literal.name for literal in solver.get_core()} == {switch.name for switch in switches}


def test_the_tools_for_explanations_work():
    x, y = cp.intvar(0, 9, shape=2)
    wishes = [x > 5, x + y == 4, y != 2, cp.AllDifferent(x, y), x < 3]
    conflicts = [{str(wishes[0]), str(wishes[other])} for other in (1, 4)]
    for found in (mus(wishes, solver="dml"), quickxplain(wishes, solver="dml")):
        assert set(map(str, found)) in conflicts
    assert set(map(str, optimal_mus(wishes, weights=[1, 9, 1, 1, 1], solver="dml", hs_solver="dml"))) == conflicts[1]
    assert len(mss(wishes, solver="dml")) == 4
    listed = [set(map(str, found)) for kind, found in marco(wishes, solver="dml", map_solver="dml") if kind == "MUS"]
    assert sorted(map(sorted, listed)) == sorted(map(sorted, conflicts))


@pytest.mark.parametrize("factors", [[0.3, -0.5, 0.6], [1 / 3, -1e-9, 2 / 7]])
def test_an_objective_may_have_real_factors(factors):
    xs = cp.intvar(0, 4, shape=3)
    total = cp.FloatSum(factors, xs, const=0.25)
    solver = CPM_dml(cp.Model(cp.AllDifferent(xs)))
    solver.maximize(total)
    assert solver.solve()
    orders = itertools.permutations(range(5), 3)
    best = 0.25 + max(sum(factor * x for factor, x in zip(factors, order, strict=True)) for order in orders)
    assert total.value() == pytest.approx(best, abs=1e-12)
    assert solver.bound == pytest.approx(best, abs=1e-12)


class Opaque(GlobalConstraint):
    def __init__(self, x):
        super().__init__("opaque", (x,))


@pytest.mark.parametrize(
    "make",
    [
        lambda x: x <= 2.5,
        lambda x: x <= 2**70,
        lambda x: cp.intvar(0, 2**64) > x,
        lambda x: Opaque(x),
        lambda x: (x > 1) | cp.DirectConstraint("ignore", x),
    ],
)
def test_an_unsupported_expression_is_refused_and_adds_nothing(make):
    x, other = cp.intvar(0, 9), cp.intvar(0, 9)
    solver = CPM_dml(cp.Model(x >= 0))
    with pytest.raises(NotSupportedError):
        solver += [x == other, x == 3, make(x)]
    assert solver.solveAll() == 10


def test_values_past_64_bits_are_an_error_and_not_a_refutation():
    x = cp.intvar(2**40, 2**41)
    with pytest.raises(OverflowError):
        CPM_dml(cp.Model(x * x > x)).solve()


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"workers": 0}, {"gap": -1}, {"speed": 11}, {"only": "a"}])
def test_a_bad_option_is_refused_by_name(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        CPM_dml().solve(**options)


def test_a_display_may_raise_or_solve_another_model():
    x, y = cp.intvar(0, 2, shape=2)
    model = cp.Model(x >= 0)
    with pytest.raises(ZeroDivisionError):
        model.solveAll(solver="dml", display=lambda: 1 / 0)
    counts = []
    model.solveAll(solver="dml", display=lambda: counts.append(cp.Model(y <= x.value()).solveAll(solver="dml")))
    assert sorted(counts) == [1, 2, 3]


def test_threads_solve_at_the_same_time():
    def count(size):
        xs = cp.intvar(1, size, shape=size, name=f"of{size}")
        return cp.Model(cp.AllDifferent(xs)).solveAll(solver="dml")

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count, range(2, 8))) == [2, 6, 24, 120, 720, 5040]


def test_a_direct_constraint_gets_variables_and_data():
    xs, b = cp.intvar(0, 3, shape=2), cp.boolvar()
    solver = CPM_dml()
    solver.runtime.load("own.dml", "fun own ([x, y], {sum, unless}, 2) = tell unless orelse x * y + sum = 5")
    solver += cp.DirectConstraint("own", (xs, {"sum": xs[0] + xs[1], "unless": ~b}, 2))
    found = set()
    assert solver.solveAll(assumptions=[b], display=lambda: found.add(tuple(xs.value()))) == 2
    assert (found, b.value()) == ({(1, 2), (2, 1)}, True)
    assert solver.solve(assumptions=[b])
    solver.runtime.load("own.dml", "fun own (_, {unless, ...}, _) = tell unless")
    assert not solver.solve(assumptions=[b])


def test_an_error_in_a_direct_constraint_shows_its_source():
    solver = CPM_dml(cp.Model(cp.DirectConstraint("broken", cp.intvar(0, 3))))
    with pytest.raises(dml.CompileError, match="broken"):
        solver.solve()
    solver.runtime.load("own.dml", "fun broken _ = hd []")
    with pytest.raises(dml.UncaughtError, match=r"own\.dml:1"):
        solver.solve()


@pytest.mark.parametrize("pause", ["", "; time.sleep(60)"])
def test_ctrl_c_gives_the_best_so_far(start_python, pause):
    process = start_python(f"""{RULER}
    import time
    def display():
        if not shown:
            shown.append(1); print("found"){pause}
    shown = []
    solver = dml.cpmpy.CPM_dml(model)
    print(solver.solve(display=display), solver.status().exitstatus.name, solver.objective_value() == marks[-1].value())
    print(all(constraint.value() for constraint in model.constraints), cp.Model(marks[0] > 0).solve(solver="dml"))
    """)
    assert process.stdout.readline() == "found\n"
    process.send_signal(signal.SIGINT)
    assert process.communicate()[0] == "True FEASIBLE True\nTrue True\n"


def test_ctrl_c_is_never_taken_for_a_refutation(start_python):
    process = start_python("""
    import os, signal, warnings, cpmpy as cp, dml
    holes, switch = cp.intvar(1, 39, shape=40), cp.boolvar()
    solver = dml.cpmpy.CPM_dml(cp.Model([holes[a] != holes[b] for a in range(40) for b in range(a)]))
    solver.runtime.register("press", lambda _: os.kill(os.getpid(), signal.SIGINT))
    solver.runtime.load("engine.dml", '''
        fun engine () _ = {name = "idle", seeking = 1.0, improving = 1.0, tactic = fn _ => NONE}
                          before (press () handle _ => ())''')
    signal.signal(signal.SIGINT, lambda *_: solver.runtime.interrupt())
    with warnings.catch_warnings(record=True) as warned:
        print(solver.solve(engine="engine", only=[]), solver.status().exitstatus.name, "interrupted" in str(warned[0]))
    try:
        solver.solve(engine="engine", only=[], assumptions=[switch])
    except KeyboardInterrupt:
        print("raised")
    """)
    assert process.communicate()[0] == "False UNKNOWN True\nraised\n"


def test_a_forked_child_can_solve(start_python):
    process = start_python("""
    import os, warnings, cpmpy as cp, dml
    warnings.simplefilter("ignore")
    x = cp.intvar(0, 9)
    solver = dml.cpmpy.CPM_dml(cp.Model(maximize=x))
    solver.solve()
    if os.fork() == 0:
        solver += x < 5
        print(solver.solve(), x.value())
    else:
        os.wait()
    """)
    assert process.communicate()[0] == "True 4\n"
