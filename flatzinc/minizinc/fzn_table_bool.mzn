predicate dml_table_bool(array[int] of var bool: x, array[int] of bool: cells, int: rows);

predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: t) =
  dml_table_bool(x, array1d(t), card(index_set_1of2(t)));
