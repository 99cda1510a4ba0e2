include "dml_offset.mzn";

predicate dml_circuit(array[int] of var int: x, int: offset);

predicate fzn_circuit(array[int] of var int: x) =
  dml_circuit(x, dml_offset(x)) /\ length(x) != 1;
