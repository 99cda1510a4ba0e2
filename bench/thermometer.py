#!/usr/bin/env python3
"""The cost of an edit under live constraints, over plain assignments: thermometer.py DML [EDITS]

Exits 1 if the edits leave any value off by even one bit, or use more memory than a tenth of them do.
"""
import sys
from pathlib import Path

from timing import run

PROGRAM = Path(__file__).with_name("linear") / "thermometer.dml"
ALLOWED_MEGABYTES = 24  # the heap's old generation grows by up to 16 MB between collections


def main(dml: str, edits: str = "1000000") -> int:
    def measure(style: str, count: int) -> tuple[float, str, float]:
        done = run([dml, "run", PROGRAM, "--", style, str(count)])
        microseconds, state = done.output.splitlines()
        return float(microseconds.replace("~", "-")), state, done.megabytes

    plain, expected, _ = measure("plain", int(edits))
    print(f"plain  {plain:6.3f} us an edit")
    faults = 0
    for style in ("assign", "edit"):
        (cost, state, megabytes), (_, _, early) = measure(style, int(edits)), measure(style, int(edits) // 10)
        faults += state != expected or megabytes > early + ALLOWED_MEGABYTES
        drift = "no drift" if state == expected else f"DRIFT {state}"
        print(f"{style:6} {cost:6.3f} us an edit, {cost / plain:.0f}x plain; {drift}; {early:.0f} MB after a tenth, {megabytes:.0f} MB after all")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
