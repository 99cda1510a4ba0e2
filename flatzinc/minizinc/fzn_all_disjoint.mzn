include "dml_partition_set.mzn";

predicate fzn_all_disjoint(array[int] of var set of int: parts) =
  let { var set of array_union([ub(part) | part in parts]): whole ::var_is_introduced } in
  dml_partition_set(parts, whole);
