predicate dml_table_bool_reif(
  array[int] of var bool: x, array[int] of bool: cells, int: rows, var bool: r
);

predicate fzn_table_bool_reif(array[int] of var bool: x, array[int, int] of bool: t, var bool: r) =
  dml_table_bool_reif(x, array1d(t), card(index_set_1of2(t)), r);
