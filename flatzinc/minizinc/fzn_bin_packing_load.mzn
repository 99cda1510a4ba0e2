include "dml_offset.mzn";

predicate dml_bin_packing(
  array[int] of var int: load, int: offset, array[int] of var int: bin, array[int] of int: weight
);

predicate fzn_bin_packing_load(
  array[int] of var int: load, array[int] of var int: bin, array[int] of int: weight
) =
  dml_bin_packing(load, dml_offset(load), bin, weight);
