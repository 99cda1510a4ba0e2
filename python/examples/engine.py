"""Jobs on one machine, with a fine for each hour late. CPMpy states the model, and an engine in DML searches it."""

from pathlib import Path

import cpmpy as cp

import dml.cpmpy

HOURS = [4, 3, 7, 2, 6, 5, 3, 8]
DUE = [9, 6, 20, 7, 14, 25, 12, 18]
FINES = [3, 5, 1, 4, 2, 2, 6, 3]
JOBS = range(len(HOURS))

places = cp.intvar(0, len(JOBS) - 1, shape=len(JOBS))
ends = [cp.sum(HOURS[other] * (places[other] <= places[job]) for other in JOBS) for job in JOBS]
model = cp.Model(cp.AllDifferent(places))
model.minimize(cp.sum(FINES[job] * cp.max(0, ends[job] - DUE[job]) for job in JOBS))

solver = dml.cpmpy.CPM_dml(model)
solver.runtime.load_file(Path(__file__).with_name("rolling_window.dml"))

# Without `only`, the engine would take turns with the standard strategies.
solver.solve(engine="rollingWindow", engine_data={"places": places, "width": 3}, only=[], time_limit=30)
print(solver.status().exitstatus.name, solver.objective_value(), sorted(JOBS, key=lambda job: places[job].value()))
