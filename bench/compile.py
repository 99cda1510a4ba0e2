#!/usr/bin/env python3
"""Times `dml check` on generated programs, and on ones ten times the size.

usage: compile.py DML
"""
import sys
import tempfile

from timing import best_of


def lines(count: int) -> str:
    def block(n: int) -> str:
        return (f"datatype t{n} = A{n} of int | B{n} of string * int\n"
                f"fun f{n} (A{n} k, acc) = if k > {n} then f{max(n - 1, 0)} (A{max(n - 1, 0)} (k - 1), acc + k) else acc\n"
                f"  | f{n} (B{n} (s, k), acc) = size s + k * acc\n"
                f"val v{n} = map (fn k => f{n} (A{n} k, 0)) [1, 2, {n}]\n")
    return "".join(block(n) for n in range(count // 4))


# name: (the smaller size, the program of a size)
SHAPES = {
    "lines": (20_000, lines),
    "list items": (100_000, lambda count: f"val xs = [{', '.join(map(str, range(count)))}]"),
    "cases": (2_000, lambda count: "fun f " + "\n  | f ".join(f"({n}, x) = x + {n}" for n in range(count))),
}


def seconds(dml: str, text: str) -> float:
    with tempfile.NamedTemporaryFile("w", suffix=".sml") as program:
        program.write(text)
        program.flush()
        (best,) = best_of(2, [dml, "check", program.name])
    return best.seconds if best.status == 0 else sys.exit(best.output)


def main(dml: str) -> None:
    for name, (size, shape) in SHAPES.items():
        small, large = (seconds(dml, shape(count)) for count in (size, 10 * size))
        print(f"{size:>7,} {name:10} {small:6.3f} s   ten times: {large:6.3f} s", flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
