#!/usr/bin/env python3
"""Measures `dml allocate` and checks its placements: allocate.py DML [--time-limit SECONDS] HOSTS.csv ITEMS.csv...

Pass pairs of clean tables, or a folder that holds NAME.hosts.csv and NAME.items.csv. For each pair it gives the
time to any placement, and the fewest hosts found within the limit (10 s unless set) against first fit decreasing.
"""
import csv
import io
import os
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

Table = dict[str, dict[str, str]]


def read(path: Path) -> Table:
    with open(path, newline="") as file:
        return {next(iter(row.values())): row for row in csv.DictReader(file)}


class Problem:
    """The resources and labels of two tables."""

    def __init__(self, hosts: Path, items: Path) -> None:
        self.hosts, self.items = read(hosts), read(items)
        shared = [c for c in list(next(iter(self.hosts.values())))[1:] if c in next(iter(self.items.values()))]
        self.resources = [c for c in shared if all(host[c].isdigit() for host in self.hosts.values())]
        self.labels = [c for c in shared if c not in self.resources]

    def amounts(self, row: dict[str, str]) -> list[int]:
        return [int(row[c] or 0) for c in self.resources]

    def accepts(self, item: str, host: str) -> bool:
        wanted, offered = self.items[item], self.hosts[host]
        return all(not wanted[c] or offered[c] in wanted[c].split("|") for c in self.labels)

    def is_valid(self, placed: dict[str, str]) -> bool:
        load: Counter[tuple[str, str]] = Counter()
        for item, host in placed.items():
            load.update({(host, c): need for c, need in zip(self.resources, self.amounts(self.items[item]))})
        return (placed.keys() == self.items.keys() and all(self.accepts(*pair) for pair in placed.items())
                and all(used <= int(self.hosts[host][c]) for (host, c), used in load.items()))

    def first_fit_decreasing(self) -> str:
        room = {name: self.amounts(row) for name, row in self.hosts.items()}
        largest = [max(1, *column) for column in zip(*room.values())]

        def bulk(amounts: list[int]) -> float:
            return sum(amount / most for amount, most in zip(amounts, largest))

        def ease(item: str) -> tuple[bool, float]:
            return not any(self.items[item][c] for c in self.labels), -bulk(self.amounts(self.items[item]))

        order, used, stranded = sorted(room, key=lambda host: -bulk(room[host])), set(), 0
        for item in sorted(self.items, key=ease):
            need = self.amounts(self.items[item])
            host = next((h for h in order if all(map(int.__le__, need, room[h])) and self.accepts(item, h)), None)
            if host is None:
                stranded += 1
            else:
                room[host] = [left - amount for left, amount in zip(room[host], need)]
                used.add(host)
        return f"strands {stranded} items" if stranded else f"uses {len(used)}"


def allocate(*command: str | Path) -> tuple[dict[str, str], str, str]:
    """The placement, the last message, and what the run cost."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    rows, messages = list(csv.reader(io.StringIO(process.stdout.read()))), process.stderr.read().splitlines()
    _, status, usage = os.wait4(process.pid, 0)
    cost = f"{time.perf_counter() - start:.2f} s, {usage.ru_maxrss // 1024} MB, exit {os.waitstatus_to_exitcode(status)}"
    return dict(rows[1:]), messages[-1], cost


def main(dml: str, *arguments: str) -> str | None:
    limit, paths = (arguments[1], arguments[2:]) if arguments[0] == "--time-limit" else ("10", arguments)
    pairs = list(zip(map(Path, paths[::2]), map(Path, paths[1::2]))) or [
        (hosts, hosts.with_name(hosts.name.replace(".hosts.", ".items."))) for hosts in sorted(Path(paths[0]).glob("*.hosts.csv"))]
    total = 0
    for hosts, items in pairs:
        problem = Problem(hosts, items)
        first, _, cost = allocate(dml, "allocate", hosts, items, "--time-limit", limit)
        print(f"{items.name}: {'a' if first else 'no'} placement ({cost})", flush=True)
        if first:
            best, summary, cost = allocate(dml, "allocate", hosts, items, "--time-limit", limit, "--minimize", "hosts")
            if not (problem.is_valid(first) and problem.is_valid(best)):
                return f"{items.name}: the placement is wrong"
            total += len(set(best.values()))
            print(f"  {summary} ({cost}); first fit decreasing {problem.first_fit_decreasing()}", flush=True)
    print(f"hosts in all: {total}")
    return None


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 2 else __doc__)
