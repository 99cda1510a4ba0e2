include "dml_offset.mzn";

predicate dml_subcircuit_reif(array[int] of var int: x, int: offset, var bool: r);

predicate fzn_subcircuit_reif(array[int] of var int: x, var bool: r) =
  dml_subcircuit_reif(x, dml_offset(x), r);
