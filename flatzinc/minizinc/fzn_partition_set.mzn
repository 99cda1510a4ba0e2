include "dml_partition_set.mzn";

predicate fzn_partition_set(array[int] of var set of int: parts, set of int: whole) =
  dml_partition_set(parts, whole);
