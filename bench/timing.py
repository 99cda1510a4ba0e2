"""Timing a command, for the scripts beside this one."""
import subprocess
import tempfile
import time
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    output: str
    user_seconds: float


def run(command: list) -> Run:
    """GNU time reports the peak memory, since a child of this process would inherit ours."""
    with tempfile.NamedTemporaryFile("r") as usage:
        began = time.perf_counter()
        done = subprocess.run(["time", "-f", "%U %M", "-o", usage.name, *command], text=True,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        seconds, (user, kilobytes) = time.perf_counter() - began, usage.read().split()[-2:]
        return Run(seconds, int(kilobytes) / 1024, done.returncode, done.stdout, float(user))


def best_of(rounds: int, *commands: list) -> list[Run]:
    """The fastest run of each command. They take turns, so that all meet the same conditions."""
    return [min(runs) for runs in zip(*([run(command) for command in commands] for _ in range(rounds)))]
