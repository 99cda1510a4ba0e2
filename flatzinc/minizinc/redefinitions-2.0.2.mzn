predicate symmetry_breaking_constraint(var bool: b) =
  b;
predicate redundant_constraint(var bool: b) =
  b;

predicate dml_int_element(var int: i, array[int] of var int: x, var int: y, int: offset);
predicate array_var_int_element_nonshifted(var int: i, array[int] of var int: x, var int: y) =
  dml_int_element(i, array1d(x), y, min(index_set(x)));

predicate dml_bool_element(var int: i, array[int] of var bool: x, var bool: y, int: offset);
predicate array_var_bool_element_nonshifted(var int: i, array[int] of var bool: x, var bool: y) =
  dml_bool_element(i, array1d(x), y, min(index_set(x)));

predicate array_var_float_element_nonshifted(var int: i, array[int] of var float: x, var float: y) =
  array_var_float_element(i + 1 - min(index_set(x)), array1d(x), y);
predicate array_var_set_element_nonshifted(var int: i, array[int] of var set of int: x, var set of int: y) =
  array_var_set_element(i + 1 - min(index_set(x)), array1d(x), y);
