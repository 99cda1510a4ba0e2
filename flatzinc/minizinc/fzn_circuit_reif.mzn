include "dml_offset.mzn";

predicate dml_circuit_reif(array[int] of var int: x, int: offset, var bool: r);

predicate fzn_circuit_reif(array[int] of var int: x, var bool: r) =
  if length(x) != 1 then dml_circuit_reif(x, dml_offset(x), r) else not r endif;
