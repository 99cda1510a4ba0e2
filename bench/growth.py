#!/usr/bin/env python3
"""How time and peak memory grow when a job is ten times the size.

usage: growth.py DML [NAME...]
"""
import sys

from timing import best_of

# name: (the smaller size, a program in which N is the size)
JOBS = {
    "threads": (1_000_000, """
        val first = lvar ()
        fun chain (0, last) = last | chain (n, last) = chain (n - 1, thread last + 1)
        val last = chain (N, first) val _ = first <- 0 val _ = wait last"""),
    "variables": (1_000_000, """
        val _ = Search.one (fn () => let val xs = List.tabulate (N, fn _ => lvar ()) in app (fn x => ignore (x <- 1)) xs; xs end)"""),
    "aliases": (200_000, """
        fun chain xs = (ListPair.app (fn (x, y) => ignore (x == y)) (xs, tl xs); map isvar xs)
        val _ = chain (List.tabulate (N, fn _ => lvar ())) val _ = chain (rev (FD.list (N div 4, 0, 9)))"""),
    "outer variables": (50_000, """
        val xs = FD.list (N, 0, 9) val _ = Space.merge (Space.new (fn () => app (fn x => tell x > 3) xs))"""),
    "propagators": (100_000, """
        val _ = Space.ask (Space.new (fn () =>
          let val xs = FD.list (N, 0, 9) in ListPair.app (fn (x, y) => tell x + 2 * y <= 20) (xs, tl xs) end))"""),
    "a chain of bounds": (20_000, """
        val _ = Space.ask (Space.new (fn () =>
          let val xs = FD.list (N, 1, 10 * N) in ListPair.app (fn (x, y) => tell x < y) (xs, tl xs) end))"""),
    "clones": (100_000, """
        val root = Space.new (fn () => FD.branch (FD.list (20, 0, 9)))
        val _ = length (List.tabulate (N, fn _ => Space.clone root))"""),
    "live data": (2_000_000, "val _ = length (map (fn n => (n, n)) (List.tabulate (N, fn n => n)))"),
    "data beside a search": (1_000_000, """
        val data = List.tabulate (N, fn n => n)
        val _ = length (Search.all (fn () => (FD.list (5, 0, 9), data)))"""),
    "stream": (10_000_000, """
        fun from n = byneed (fn () => if n > N then [] else n :: from (n + 1))
        val _ = foldl op + 0 (from 1)"""),
    "conflict": (2_000, """
        fun script () =
          let val xs = Vector.tabulate (N, fn _ => FD.range (0, 9))
              fun x i = Vector.sub (xs, i mod N)
              val gap = N div 5
              fun post i = if i mod gap = 0 then tell x i < x (i + gap) else tell x i <> x (i + 1)
          in List.tabulate (N, fn i => Explain.label (Int.toString i, fn () => post i)) end
        val SOME [_, _, _, _, _] = Explain.find script"""),
}


def main(dml: str, *names: str) -> None:
    for name in names or JOBS:
        size, program = JOBS[name]
        small, large = best_of(2, *([dml, "-e", f"val N = {count}\n{program}"] for count in (size, 10 * size)))
        if small.status or large.status:
            sys.exit(f"{name}: {small.output}{large.output}")
        sides = (f"{side.seconds:6.2f} s ({side.user_seconds:5.2f} user) {side.megabytes:5.0f} MB" for side in (small, large))
        print(f"{name:21} {size:>10,}: {'   ten times: '.join(sides)}", flush=True)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
