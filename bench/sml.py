#!/usr/bin/env python3
"""Races Standard ML benchmarks against Poly/ML's native code.

usage: sml.py DML MLTON [SECONDS]

MLTON is a checkout of MLton/mlton. Each program times its own `Main.doit` in processor time, so compilation is not
counted. Without SECONDS it runs eight listed programs. With it, it runs once each program of the suite that Poly/ML
finishes in that time, and gives DML twelve times as long.
"""
import re
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from timing import run

COUNTS = {"boyer": 24, "knuth-bendix": 5, "lexgen": 5, "logic": 1, "nucleic": 12, "tyan": 2, "merge": 3, "hamlet": 1}
DRIVER = """;
val clock = Timer.startCPUTimer ();
val _ = Main.doit {count};
val {{usr, sys}} = Timer.checkCPUTimer clock;
val _ = print ("\\nelapsed " ^ Time.toString (Time.+ (usr, sys)) ^ "\\n");
"""
PATIENCE = 12
LONGEST_SECONDS = 600
SHORTEST_SECONDS = 0.02


def elapsed(command: list, limit: int) -> float | None:
    found = re.search(r"elapsed ([\d.]+)", run(["prlimit", f"--cpu={limit}", *command]).output)
    return float(found[1]) if found else None


def main(dml: str, mlton: str, seconds: str = "") -> None:
    folder, ratios = Path(mlton, "benchmark", "tests").resolve(), []
    counts = {path.stem: 1 for path in sorted(folder.glob("*.sml"))} if seconds else COUNTS
    limit = int(seconds or LONGEST_SECONDS)
    for name, count in counts.items():
        with tempfile.NamedTemporaryFile(suffix=".sml") as program:
            program.write((folder / f"{name}.sml").read_bytes() + DRIVER.format(count=count).encode())
            program.flush()
            in_folder = ["env", "-C", folder]
            theirs = elapsed([*in_folder, "poly", "--script", program.name], limit)
            if theirs is None or theirs < SHORTEST_SECONDS:
                print(f"{name:20} is too short to time" if theirs is not None else f"{name:20} Poly/ML gives no time")
                continue
            ours = elapsed([*in_folder, Path(dml).resolve(), "run", program.name], PATIENCE * limit)
        if ours is None:
            print(f"{name:20} DML gives no time; Poly/ML takes {theirs:.2f} s", flush=True)
            continue
        ratios.append(ours / theirs)
        print(f"{name:20} {ours:6.2f} s  Poly/ML {theirs:6.2f} s  ratio {ratios[-1]:.1f}", flush=True)
    print(f"geometric mean {geometric_mean(ratios):.1f} on {len(ratios)} programs")


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if 3 <= len(sys.argv) <= 4 else __doc__)
