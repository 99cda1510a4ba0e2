#!/usr/bin/env python3
"""Races Solver against OR-Tools CP-SAT on everyday models, written without branching or hints.

usage: everyday.py DML [SECONDS]

The data is random, from fixed seeds. Each solver has one core and the same limit, 10 s unless given, in processor
time. Ours is the whole process, and CP-SAT's is its solve call alone.
"""
import itertools
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

MODELS = Path(__file__).resolve().parent / "everyday"
POLL_SECONDS = 0.02
TICKS_PER_SECOND = 100


class Result(NamedTuple):
    status: str
    cost: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.status:8} {self.cost:8} {self.seconds:5.1f} s"


def transport(random: Random, model: cp_model.CpModel, plants: int, customers: int, fee: int) -> tuple:
    demands = [random.randint(100, 900) for _ in range(customers)]
    supplies = [sum(demands) * random.randint(105, 140) // (100 * plants) for _ in range(plants)]
    routes = [[(random.randint(3, 40), random.randint(fee // 2, fee)) for _ in demands] for _ in supplies]
    flows = [[model.new_int_var(0, demand, "") for demand in demands] for _ in supplies]
    for shipped, supply in zip(flows, supplies):
        model.add(sum(shipped) <= supply)
    for received, demand in zip(zip(*flows), demands):
        model.add(sum(received) == demand)
    costs = []
    for flow, (price, route_fee) in zip(itertools.chain(*flows), itertools.chain(*routes)):
        is_used = model.new_bool_var("")
        model.add(flow == 0).only_enforce_if(~is_used)
        costs.append(price * flow + route_fee * is_used)
    model.minimize(sum(costs))
    return supplies, demands, routes


def placement(random: Random, model: cp_model.CpModel, host_count: int, service_count: int) -> tuple:
    sizes = [random.choice([16, 32, 48, 64]) for _ in range(host_count)]
    hosts = [(size * random.randint(8, 12), size, size * random.choice([2, 4])) for size in sizes]
    services = [(random.randint(1, 12), random.randint(2, 36)) for _ in range(service_count)]
    apart = [tuple(random.sample(range(service_count), 2)) for _ in services]
    is_on = [[model.new_bool_var("") for _ in hosts] for _ in services]
    is_used = [model.new_bool_var("") for _ in hosts]
    for choices in is_on:
        model.add_exactly_one(choices)
    for host, used, guests in zip(hosts, is_used, zip(*is_on)):
        for resource in range(2):
            model.add(sum(needs[resource] * here for needs, here in zip(services, guests)) <= host[1 + resource] * used)
        for first, second in apart:
            model.add_at_most_one(guests[first], guests[second])
    model.minimize(sum(host[0] * used for host, used in zip(hosts, is_used)))
    return hosts, services, apart


def timetable(random: Random, model: cp_model.CpModel, periods: int, classes: int) -> tuple:
    lessons, rooms = range(classes * (periods - 4)), classes - 1
    groups = [list(lessons[first::classes]) for first in range(classes)]
    for _ in range(2):
        shuffled = random.sample(lessons, len(lessons))
        groups += [shuffled[first::classes] for first in range(classes)]
    penalties = [[random.randint(0, 9) for _ in range(periods)] for _ in lessons]
    is_in = [[model.new_bool_var("") for _ in range(periods)] for _ in lessons]
    for choices in is_in:
        model.add_exactly_one(choices)
    for held in zip(*is_in):
        model.add(sum(held) <= rooms)
        for group in groups:
            model.add_at_most_one(held[lesson] for lesson in group)
    model.minimize(sum(penalty * chosen for row in zip(penalties, is_in) for penalty, chosen in zip(*row)))
    return periods, rooms, groups, penalties


def setups(random: Random, model: cp_model.CpModel, job_count: int, machines: int) -> tuple:
    orders = [random.sample(range(machines), machines) for _ in range(job_count)]
    jobs = [[(machine, random.randint(10, 90)) for machine in order] for order in orders]
    changes = [[random.randint(5, 30) for _ in jobs] for _ in jobs]
    horizon = sum(length + 30 for job in jobs for _, length in job)
    makespan, steps = model.new_int_var(0, horizon, ""), []
    for number, job in enumerate(jobs):
        starts = [model.new_int_var(0, horizon, "") for _ in job]
        for (machine, length), start, following in zip(job, starts, [*starts[1:], makespan]):
            model.add(start + length <= following)
            steps.append((machine, number, start, length))
    for first, second in itertools.combinations(steps, 2):
        if first[0] == second[0]:
            in_order = model.new_bool_var("")
            for (_, job, start, length), later, condition in ((first, second, in_order), (second, first, ~in_order)):
                model.add(start + length + changes[job][later[1]] <= later[2]).only_enforce_if(condition)
    model.minimize(makespan)
    return jobs, changes, horizon


RACES: list[tuple[Callable[..., tuple], tuple[int, ...]]] = [
    (transport, (5, 12, 0)),
    (transport, (12, 40, 4000)),
    (placement, (12, 30)),
    (placement, (40, 120)),
    (timetable, (15, 5)),
    (timetable, (30, 12)),
    (setups, (8, 6)),
    (setups, (20, 10)),
]


def processor_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / TICKS_PER_SECOND


def ours(dml: str, name: str, data: Any, limit: float) -> Result:
    sources = "".join((MODELS / f"{part}.dml").read_text() for part in ("common", name))
    with tempfile.NamedTemporaryFile("w", suffix=".dml") as program:
        program.write(f"{sources}\nval () = report ({name} {data})\n")
        program.flush()
        child = subprocess.Popen([dml, "run", "--workers", "1", program.name], stdout=subprocess.PIPE, text=True)
        spent = 0.0
        while spent < limit and child.poll() is None:
            spent = processor_seconds(child.pid)
            time.sleep(POLL_SECONDS)
        child.send_signal(signal.SIGINT)
        status, cost = child.communicate()[0].split()
    return Result(status, int(cost), spent)


def theirs(model: cp_model.CpModel, limit: float) -> Result:
    solver, began, has_ended = cp_model.CpSolver(), time.process_time(), threading.Event()
    solver.parameters.num_workers = 1

    def watch() -> None:
        while not has_ended.wait(POLL_SECONDS):
            if time.process_time() - began > limit:
                solver.stop_search()

    threading.Thread(target=watch).start()
    status = solver.status_name(solver.solve(model)).capitalize()
    has_ended.set()
    cost = round(solver.objective_value) if status in ("Optimal", "Feasible") else 0
    return Result(status, cost, time.process_time() - began)


def main(dml: str, seconds: str = "10") -> None:
    for build, sizes in RACES:
        model = cp_model.CpModel()
        data = build(Random(1), model, *sizes)
        results = ours(dml, build.__name__, data, float(seconds)), theirs(model, float(seconds))
        print(f"{build.__name__:10} {sizes[:2]!s:10} DML {results[0]}   CP-SAT {results[1]}", flush=True)
        for proof, other in itertools.permutations(results):
            if proof.status == "Optimal" and other.status in ("Optimal", "Feasible") and other.cost < proof.cost:
                sys.exit("the two solvers contradict each other")


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 3 else __doc__)
