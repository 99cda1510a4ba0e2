"""The solver against enumeration. DML_FUZZ_ROUNDS sets the number of models."""

import os

import cpmpy as cp
import pytest
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus

from dml.cpmpy import CPM_dml
from random_models import Generator, assignments, solutions

SEEDS = range(int(os.environ.get("DML_FUZZ_ROUNDS", 300)))

# Left to itself, the solver would finish models this small without the learner.
STRATEGIES = [None, ["steady"], ["relaxed", "steady"]]


def model_of(seed):
    generator = Generator(seed)
    variables = generator.integers + generator.booleans
    constraints = [generator.truth(generator.random.randint(1, 3)) for _ in range(generator.random.randint(1, 2))]
    solver = CPM_dml(cp.Model(constraints, [variable >= variable.lb for variable in variables]))
    return generator, variables, constraints, solver


def current(variables):
    return tuple(int(variable.value()) for variable in variables)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_solution_is_listed_once(seed):
    _, variables, constraints, solver = model_of(seed)
    found = []
    count = solver.solveAll(display=lambda: found.append(current(variables)))
    assert sorted(found) == solutions(constraints, variables), constraints
    assert count == len(found)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_is_the_best_solution(seed):
    generator, variables, constraints, solver = model_of(seed)
    objective, is_minimised = generator.number(2), seed % 2 == 0
    costs = {}
    for values in assignments(variables):
        try:
            if all(map(argval, constraints)):
                costs[values] = objective.value()
        except IncompleteFunctionError:
            continue
    solver.objective(objective, is_minimised)
    for only in STRATEGIES:
        assert solver.solve(only=only) == bool(costs), (constraints, objective)
        if costs:
            best = (min if is_minimised else max)(costs.values())
            assert solver.objective_value() == solver.bound == costs[current(variables)] == best
            assert solver.status().exitstatus == ExitStatus.OPTIMAL


@pytest.mark.parametrize("seed", SEEDS)
def test_assumptions_hold_or_have_a_core(seed):
    generator = Generator(seed)
    variables = generator.integers + generator.booleans
    switches = list(cp.boolvar(shape=4))
    wishes = {switch.name: generator.truth(2) for switch in switches}
    solver = CPM_dml(cp.Model([switch.implies(wishes[switch.name]) for switch in switches]))
    for count in (4, 2, 3, 1):
        assumed = generator.random.sample(switches, count)
        if solver.solve(assumptions=assumed):
            assert all(argval(wishes[switch.name]) for switch in assumed)
        else:
            core = [switch.name for switch in solver.get_core()]
            assert set(core) <= {switch.name for switch in assumed}
            assert solutions([wishes[name] for name in core], variables) == []
