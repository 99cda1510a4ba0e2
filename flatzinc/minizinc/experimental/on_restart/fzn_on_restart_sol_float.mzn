predicate fzn_on_restart_sol_float(var float: x, var float: earlier);
