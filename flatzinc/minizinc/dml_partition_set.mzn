predicate dml_partition_set(array[int] of var set of int: parts, var set of int: whole);
