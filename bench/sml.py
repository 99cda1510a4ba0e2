#!/usr/bin/env python3
"""Races Standard ML benchmarks against Poly/ML's native code.

usage: sml.py DML MLTON

MLTON is a checkout of MLton/mlton. Each program times its own `Main.doit`, so compilation is not counted.
"""
import re
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from timing import run

COUNTS = {"boyer": 24, "knuth-bendix": 5, "lexgen": 5, "logic": 1, "nucleic": 12, "tyan": 2, "merge": 3, "hamlet": 1}
DRIVER = """;
val clock = Timer.startRealTimer ();
val _ = Main.doit {count};
val _ = print ("\\nelapsed " ^ Time.toString (Timer.checkRealTimer clock) ^ "\\n");
"""


def elapsed(command: list) -> float:
    return float(re.search(r"elapsed ([\d.]+)", run(command).output)[1])


def main(dml: str, mlton: str) -> None:
    folder, ratios = Path(mlton, "benchmark", "tests").resolve(), []
    for name, count in COUNTS.items():
        with tempfile.NamedTemporaryFile(suffix=".sml") as program:
            program.write((folder / f"{name}.sml").read_bytes() + DRIVER.format(count=count).encode())
            program.flush()
            in_folder = ["env", "-C", folder]
            ours = elapsed([*in_folder, Path(dml).resolve(), "run", program.name])
            theirs = elapsed([*in_folder, "poly", "--script", program.name])
        ratios.append(ours / theirs)
        print(f"{name:13} {ours:6.2f} s  Poly/ML {theirs:6.2f} s  ratio {ratios[-1]:.1f}", flush=True)
    print(f"geometric mean {geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
