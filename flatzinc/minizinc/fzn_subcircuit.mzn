include "dml_offset.mzn";

predicate dml_subcircuit(array[int] of var int: x, int: offset);

predicate fzn_subcircuit(array[int] of var int: x) =
  dml_subcircuit(x, dml_offset(x));
