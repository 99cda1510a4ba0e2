include "dml_offset.mzn";

predicate dml_inverse(array[int] of var int: f, int: f_offset, array[int] of var int: g, int: g_offset);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
  dml_inverse(f, dml_offset(f), g, dml_offset(g));
