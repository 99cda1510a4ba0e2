#!/usr/bin/env python3
"""What a user's propagator costs against built-in constraints, on the same search tree for 50 queens.

usage: propagator.py DML

Processor time in user mode, best of three, the two programs in turn.
"""
import sys
from pathlib import Path

from timing import run

PROGRAM = Path(__file__).resolve().parent / "search" / "own-propagator.dml"
ROUNDS = 3


def main(dml: str) -> None:
    rounds = [[run([dml, "run", PROGRAM, "--", way]) for way in ("own", "built-in")] for _ in range(ROUNDS)]
    own, built_in = (min(runs, key=lambda each: each.user_seconds) for runs in zip(*rounds))
    if own.status != 0 or own.output != built_in.output:
        sys.exit(f"the searches differ: {own.output!r} and {built_in.output!r}")
    print(f"{own.output.strip()}: own {own.user_seconds:.2f} s, built in {built_in.user_seconds:.2f} s,"
          f" ratio {own.user_seconds / built_in.user_seconds:.2f}")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
