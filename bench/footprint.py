#!/usr/bin/env python3
"""Measures what Solver takes in memory, and how its start grows with the model.

usage: footprint.py DML growth           loads and presolves a model, and one ten times as large
       footprint.py DML long SECONDS     reports the memory of a long search, ten times along the way
       footprint.py DML peak LIST ARCHIVE   compares the peak memory on each instance with that of cpsat-fzn

LIST and ARCHIVE are those of `challenge`, and each solver has its 10 s.
"""
import csv
import re
import subprocess
import sys
import tempfile
import time
from importlib.machinery import SourceFileLoader
from pathlib import Path

from timing import best_of, run

HERE = Path(__file__).resolve().parent
SAMPLES = 10

ROSTER = """
fun sum xs = foldl op + 0 xs
fun script () =
  let val rows = List.tabulate (%d, fn _ => FD.list (28, 0, 3))
      fun days shift row = sum (map (fn s => if s = shift then 1 else 0) row)
      fun nurse row =
        (ListPair.app (fn (a, b) => tell a <> 3 orelse b = 0 orelse b = 3) (row, tl row);
         tell days 0 row >= 8 andalso days 3 row <= 6)
  in app nurse rows; ListPair.app (ListPair.app (fn (a, b) => tell a + b <= 5)) (rows, tl rows) end
val _ = Learner.new (Space.new script)
"""

RULER = """
fun gaps [] = [] | gaps (mark :: rest) = map (fn later => later - mark) rest @ gaps rest
fun ruler () =
  let val marks = FD.list (16, 0, 400) in Global.strictlyIncreasing marks; FD.distinct (gaps marks); marks end
val _ = Solver.minimize (ruler, List.last)
"""


def growth(dml: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        programs = [Path(folder, f"{nurses}.dml") for nurses in (300, 3000)]
        for program in programs:
            program.write_text(ROSTER % int(program.stem))
        small, large = best_of(3, *([dml, "run", program] for program in programs))
    ratio = large.user_seconds / small.user_seconds
    print(f"{small.user_seconds:.2f} s and {small.megabytes:.0f} MB; ten times the size takes {ratio:.1f} times as long,"
          f" and {large.megabytes:.0f} MB")


def long(dml: str, seconds: str) -> None:
    child = subprocess.Popen([dml, "--workers", "1", "-e", RULER], stdout=subprocess.DEVNULL)
    for sample in range(1, SAMPLES + 1):
        time.sleep(float(seconds) / SAMPLES)
        kilobytes = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text())
        print(f"{sample * float(seconds) / SAMPLES:5.0f} s: {int(kilobytes[0]) / 1024:.0f} MB", flush=True)
    child.kill()


def peak(dml: str, listing: str, archive: str) -> None:
    challenge = SourceFileLoader("challenge", str(HERE / "challenge")).load_module()
    bridge = [sys.executable, str(HERE / "cpsat-fzn")]
    peer = challenge.Solver(subprocess.check_output([*bridge, "--config"], text=True).strip())
    ratios = []
    with tempfile.TemporaryDirectory() as home, open(listing) as rows:
        subprocess.run([dml, "minizinc", home], check=True, capture_output=True)
        own = challenge.Solver(Path(home, "dml.msc"))
        for row in csv.DictReader(rows, delimiter="\t"):
            files = [Path(archive, name) for name in (row["model"], row["data"]) if name]
            ours = run([dml, "fzn", "-f", "-t", "10000", own.flatten(files)]).megabytes
            theirs = run([*bridge, "-t", "10000", peer.flatten(files)]).megabytes
            ratios.append(ours / theirs)
            print(f"{row['model']:60} {ours:5.0f} MB   CP-SAT {theirs:5.0f} MB", flush=True)
    print(f"the largest ratio is {max(ratios):.2f}")


if __name__ == "__main__":
    JOBS = {("growth", 0): growth, ("long", 1): long, ("peak", 2): peak}
    job = JOBS.get((sys.argv[2], len(sys.argv) - 3)) if len(sys.argv) > 2 else None
    sys.exit(job(sys.argv[1], *sys.argv[3:]) if job else __doc__)
