#!/usr/bin/env python3
"""Races `dml fzn` against Gecode on MiniZinc's benchmarks, and compares their answers.

Each instance is flattened once for each solver and kept in the cache directory. Both run on one thread with the
model's own search. Time is the processor time of the whole process; the ratio is ours over Gecode's.
It needs minizinc, fzn-gecode and GNU time.
"""
import argparse
import csv
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

SHORTEST_SECONDS = 0.01


@dataclass
class Run:
    answer: str  # unsat, sat, optimal, feasible, unknown or error
    objective: int | None
    seconds: float
    megabytes: float
    nodes: str

    @property
    def is_finished(self) -> bool:
        return self.answer in ("unsat", "sat", "optimal")

    def __str__(self) -> str:
        found = self.answer if self.objective is None else f"{self.answer} {self.objective}"
        return f"{found:>18} {self.seconds:6.2f} s {self.nodes:>8} nodes {self.megabytes:4.0f} MB"


def listed(listing: Path, suite: Path) -> list[list[Path]]:
    rows = csv.DictReader(listing.open(), delimiter="\t")
    return [[suite / name for name in (row["model"], row["data"]) if name] for row in rows]


def sampled(suite: Path, rank: int) -> list[list[Path]]:
    """For each problem, its first model with the data file that has this rank by size."""
    instances = []
    for problem in sorted(path for path in suite.iterdir() if path.is_dir()):
        models = [path for path in sorted(problem.glob("*.mzn")) if re.search(rb"\bsolve\b", path.read_bytes())]
        data = sorted(problem.rglob("*.dzn"), key=lambda path: (path.stat().st_size, path))
        if models:
            instances.append([models[0], *data[min(rank, len(data) - 1):][:1]])
    return instances


def limited(seconds: int, command: list) -> tuple[str, resource.struct_rusage]:
    """Runs a command, which the system ends after so much processor time."""
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, preexec_fn=limit)
    output = process.stdout.read().decode(errors="replace")
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, -signal.SIGKILL, 128 + signal.SIGKILL):
        output += "\n=====ERROR====="
    return output, usage


def flatten(solver: Path, files: list[Path], target: Path, seconds: int) -> bool:
    """An empty target records that it could not be done."""
    if not target.exists():
        limited(seconds, ["minizinc", "--solver", solver, "-c", "--no-output-ozn", "--fzn", target, *files])
        target.touch()
        text = target.read_bytes()
        if objective := goal_of(target)[1]:
            text = re.sub(rb"(?m)^(var [^:]*: %s)\b" % objective.encode(), rb"\1 :: output_var", text, count=1)
        if target.name.endswith(".gecode.fzn"):
            # Debian's Gecode knows its global constraints by their older names.
            text = text.replace(b"\nconstraint fzn_", b"\nconstraint ")
        target.write_bytes(text)
    return target.stat().st_size > 0


def goal_of(model: Path) -> tuple[str, str]:
    found = re.search(rb"(minimize|maximize) (\S+);\s*$", model.read_bytes()[-300:])
    return (found[1].decode(), found[2].decode()) if found else ("satisfy", "")


def solve(command: list, model: Path, seconds: int) -> Run:
    goal, objective_name = goal_of(model)
    # A child's peak memory includes that of the process it was forked from, so a small one starts it.
    command = ["time", "-f", "kilobytes=%M", *command]
    output, usage = limited(seconds, [*command, "-s", *([] if goal == "satisfy" else ["-a"]), model])
    values = re.findall(rf"^{objective_name} = (-?\d+);", output, re.MULTILINE)
    if "=====ERROR" in output:
        answer = "error"
    elif "=====UNSATISFIABLE" in output:
        answer = "unsat"
    elif "----------" not in output:
        answer = "unknown"
    else:
        answer = "sat" if goal == "satisfy" else "optimal" if "==========" in output else "feasible"
    nodes = re.findall(r"nodes=(\d+)", output) or ["?"]
    objective = int(values[-1]) if values and goal != "satisfy" else None
    megabytes = int(re.findall(r"kilobytes=(\d+)", output)[-1]) / 1024
    return Run(answer, objective, usage.ru_utime + usage.ru_stime, megabytes, nodes[-1])


def contradicts(proof: Run, other: Run, goal: str) -> bool:
    if proof.answer == "unsat":
        return other.answer in ("sat", "optimal", "feasible")
    if proof.answer != "optimal" or proof.objective is None or other.objective is None:
        return False
    return other.objective < proof.objective if goal == "minimize" else other.objective > proof.objective


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dml", type=Path)
    parser.add_argument("suite", type=Path, help="a checkout of MiniZinc/minizinc-benchmarks")
    parser.add_argument("--gecode", default="gecode", help="MiniZinc's configuration for Gecode, with its globals")
    parser.add_argument("--list", type=Path, help="a TSV file with the columns model and data")
    parser.add_argument("--rank", type=int, default=0, help="without a list: which data file of each problem, by size")
    parser.add_argument("--only", default="", help="a pattern that the instance's name must contain")
    parser.add_argument("--seconds", type=int, default=10, help="the limit of each run; flattening gets twice that")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "dml-minizinc"))
    options = parser.parse_args()
    subprocess.run([options.dml, "minizinc", options.cache], check=True, capture_output=True)

    ratios, faults = [], 0
    for files in listed(options.list, options.suite) if options.list else sampled(options.suite, options.rank):
        name = f"{files[0].parent.name}.{files[-1].stem}"
        if not re.search(options.only, name):
            continue
        ours, theirs = (options.cache / f"{name}{suffix}" for suffix in (".fzn", ".gecode.fzn"))
        if not flatten(options.gecode, files, theirs, 2 * options.seconds):
            print(f"{name[:36]:36} not flattened for Gecode", flush=True)
            continue
        if not flatten(options.cache / "dml.msc", files, ours, 2 * options.seconds):
            print(f"{name[:36]:36} not flattened for DML", flush=True)
            continue
        run, peer = solve([options.dml, "fzn"], ours, options.seconds), solve(["fzn-gecode"], theirs, options.seconds)
        goal = goal_of(ours)[0]
        is_fault = run.answer == "error" or contradicts(run, peer, goal) or contradicts(peer, run, goal)
        faults += is_fault
        ratio = ""
        if peer.answer != "error" and (run.is_finished or peer.is_finished):
            ratios.append(max(run.seconds, SHORTEST_SECONDS) / max(peer.seconds, SHORTEST_SECONDS))
            ratio = f"{ratios[-1]:.2f}x"
        print(f"{name[:36]:36} {ratio:>7} {run} | Gecode {peer}{' FAULT' if is_fault else ''}", flush=True)
    if ratios:
        print(f"{geometric_mean(ratios):.2f}x Gecode's time on {len(ratios)} instances, {max(ratios):.1f}x at worst")
    print(f"{faults} errors or contradictions")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
