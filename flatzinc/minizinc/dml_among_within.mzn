predicate dml_among_within(array[int] of var int: x, set of int: values, int: least, int: most);
