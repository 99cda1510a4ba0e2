#!/usr/bin/env python3
"""Races the programs in races/ against their peers, and measures the machine's own costs.

usage: races.py DML [NAME...]

Whole-process wall time, best of three, ours and the peer's in turn. Needs lua5.4, escript, minizinc with
fzn-gecode, and kiwisolver in this Python.
"""
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import best_of, run

RACES = Path(__file__).resolve().parent / "races"

# Debian's MiniZinc decomposes alldifferent for Gecode, which would be an unfairly slow peer.
NATIVE_ALLDIFFERENT = """predicate all_different_int(array[int] of var int: x);
predicate alldifferent(array[int] of var int: x) = all_different_int(x);"""


def gecode(name: str, scratch: Path) -> list:
    model, flat = scratch / f"{name}.mzn", scratch / f"{name}.fzn"
    model.write_text((RACES / model.name).read_text().replace('include "alldifferent.mzn";', NATIVE_ALLDIFFERENT))
    subprocess.run(["minizinc", "-c", "--solver", "gecode", model, "--fzn", flat, "--ozn", scratch / "output.ozn"],
                   check=True, capture_output=True)
    return ["fzn-gecode", "-a", flat]


def interpreted(command: str, suffix: str):
    return lambda name, _scratch: [command, RACES / f"{name}{suffix}"]


# name: (our program's suffix, its answer, the peer, the peer's command)
TABLE = {
    "calls": (".sml", "9227465", "Lua", interpreted("lua5.4", ".lua")),
    "sieve": (".sml", "664579", "Lua", interpreted("lua5.4", ".lua")),
    "trees": (".sml", "5177043", "Lua", interpreted("lua5.4", ".lua")),
    "threads": (".dml", "1000000", "Erlang", interpreted("escript", ".erl")),
    "queens": (".dml", "73712", "Gecode", gecode),
    "golomb": (".dml", "55", "Gecode", gecode),
    "layout": (".dml", "2369005", "kiwisolver", interpreted(sys.executable, ".py")),
}


def race(dml: str, name: str) -> None:
    suffix, answer, peer, command = TABLE[name]
    with tempfile.TemporaryDirectory() as scratch:
        ours, theirs = best_of(3, [dml, "run", RACES / f"{name}{suffix}"], command(name, Path(scratch)))
    if ours.output.strip() != answer or theirs.status != 0:
        sys.exit(f"{name}: we printed {ours.output!r}, and {peer} ended with status {theirs.status}")
    print(f"{name:8} {ours.seconds:6.3f} s {ours.megabytes:5.0f} MB  {peer} {theirs.seconds:6.3f} s"
          f"  ratio {ours.seconds / theirs.seconds:.2f}", flush=True)


def costs(dml: str) -> None:
    (start,) = best_of(20, [dml, "-e", "1"])
    print(f"start-up {1000 * start.seconds:.1f} ms")
    threads = run([dml, "run", RACES / "threads.dml"])
    print(f"a waiting thread {(threads.megabytes - start.megabytes) * 2**20 / 1e6:.0f} bytes")


def main(dml: str, *names: str) -> None:
    for name in names or [*TABLE, "costs"]:
        costs(dml) if name == "costs" else race(dml, name)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
