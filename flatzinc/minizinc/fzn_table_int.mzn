predicate dml_table_int(array[int] of var int: x, array[int] of int: cells, int: rows);

predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: t) =
  dml_table_int(x, array1d(t), card(index_set_1of2(t)));
