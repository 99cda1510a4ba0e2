#!/usr/bin/env python3
"""Times `dml config` on generated configurations of two sizes: config.py DML [COMPONENTS] [SHAPE...]

Each shape is run with COMPONENTS (10,000 unless given) and with ten times as many. The targets are
2 s for 10,000 components, and at most 12 times as long for ten times as many.
"""
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def described(attributes):
    return "sfConfig extends {\n" + "\n".join(attributes) + "\n}\n"


def independent(count):
    """Every component has its own constraint string."""
    return described(
        f'c{i} extends Constraint {{ [sfConstraintAutoVar] x VAR "[1..1000000]"; [sfConstraint] -- "x gt {i}"; }}'
        for i in range(count)), lambda result: result[f"c{count - 1}"]["x"] == count


def chain(count):
    """Every component links to the one before, and its first choice fails."""
    links = (f'c{i} extends Constraint {{ before c{i - 1}:x; x VAR "[0..1000000]"; '
             f'[sfConstraint] -- "(x = before; x is before + 1), x > before"; }}' for i in range(1, count + 1))
    return described(["c0 extends { x 0; }", *links]), lambda result: result[f"c{count}"]["x"] == count


def array(count):
    """Generated members read one shared choice, and their sum is checked."""
    return described([
        'hub extends Constraint { [sfConstraintAutoVar] base VAR "[2..9]"; }',
        f'members extends Array {{ sfArrayExtent {count}; sfArrayGenerator extends Constraint, Generator {{',
        '  base hub:base; [sfConstraintAutoVar] x VAR "[1..99]"; [sfConstraint] -- "x gt base"; } }',
        '[sfTemp] sums extends Aggregator { sfAggregatorArraySource members; sfAggregatorAttributePath "x";',
        '  total extends nsum; }',
        'check extends Constraint { total sums:total; [sfConstraint] -- "total gt 0"; }',
    ]), lambda result: result["check"]["total"] == 3 * count


def aiming(aim, best):
    """Every component has its own aim. The last one's best value is `best` more than the count."""
    return lambda count: (described(
        f'c{i} extends Constraint {{ [sfConstraintAutoVar] x VAR "[1..1000000]"; '
        f'[sfConstraint] -- "x lte {i + 500}, {aim.format(i + 9)}"; }}'
        for i in range(count)), lambda result: result[f"c{count - 1}"]["x"] == count + best)


def linked(count):
    """Every component has its own objective, and all depend on one choice."""
    members = (f'c{i} extends Constraint {{ x VAR "[1..1000000]"; '
               f'[sfConstraint] -- "x lte hub:base + {i}, maximize(x)"; }}' for i in range(count))
    hub = 'hub extends Constraint { [sfConstraintAutoVar] base VAR "[2..9]"; }'
    return described([hub, *members]), lambda result: result[f"c{count - 1}"]["x"] == count + 8


def prototypes(count):
    """Each prototype extends the one before."""
    lines = (f"P{i} extends P{i - 1} {{ a{i} {i}; depth {i}; }}\n" for i in range(1, count + 1))
    return "P0 extends {}\n" + "".join(lines) + f"sfConfig extends P{count};\n", lambda result: result["depth"] == count


SHAPES = {shape.__name__: shape for shape in (independent, chain, array, linked, prototypes)}
SHAPES.update(objectives=aiming("maximize(x)", 499), wishes=aiming("prefer(weak, x eq {})", 8))


def seconds(dml, shape, count):
    source, is_right = shape(count)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "generated.sf")
        path.write_text(source)
        start = time.perf_counter()
        output = subprocess.run([dml, "config", path], check=True, stdout=subprocess.PIPE).stdout
        elapsed = time.perf_counter() - start
    if not is_right(json.loads(output)):
        sys.exit(f"wrong answer for {shape.__name__} at {count}")
    return elapsed


def main(dml, count="10000", *names):
    count = int(count)
    print(f"{'shape':12} {count:>9,} {10 * count:>9,}  growth")
    for name in names or SHAPES:
        small, large = (seconds(dml, SHAPES[name], size) for size in (count, 10 * count))
        print(f"{name:12} {small:7.2f} s {large:7.2f} s  {large / small:6.1f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
