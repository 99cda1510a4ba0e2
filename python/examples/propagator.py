"""Queens of which no three stand on one line. CPMpy states the usual rules, and a propagator in DML adds that one."""

from pathlib import Path

import cpmpy as cp
import numpy as np

import dml.cpmpy

SIZE = 16

rows = cp.intvar(0, SIZE - 1, shape=SIZE)
columns = np.arange(SIZE)
model = cp.Model(cp.AllDifferent(rows), cp.AllDifferent(rows + columns), cp.AllDifferent(rows - columns))

solver = dml.cpmpy.CPM_dml(model)
solver.runtime.load_file(Path(__file__).with_name("no_three_in_line.dml"))
solver += cp.DirectConstraint("noThreeInLine", rows)

if solver.solve():
    for row in rows.value():
        print(" ".join("Q" if place == row else "." for place in range(SIZE)))
