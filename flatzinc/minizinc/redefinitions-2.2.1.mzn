predicate int_pow_fixed(var int: x, int: n, var int: y);
