predicate dml_table_int_reif(array[int] of var int: x, array[int] of int: cells, int: rows, var bool: r);

predicate fzn_table_int_reif(array[int] of var int: x, array[int, int] of int: t, var bool: r) =
  dml_table_int_reif(x, array1d(t), card(index_set_1of2(t)), r);
