predicate float_floor(var float: x, var int: n) =
  x - n >= 0.0 /\ x - n < 1.0;
predicate float_ceil(var float: x, var int: n) =
  n - x >= 0.0 /\ n - x < 1.0;
% Halves go away from zero.
predicate float_round(var float: x, var int: n) =
  x - n >= -0.5 /\ x - n <= 0.5 /\ (x < 0.0 \/ x - n < 0.5) /\ (x > 0.0 \/ x - n > -0.5);

% Half reification: if r is true then the constraint holds. MiniZinc 2.6 also uses these where it needs an
% equivalence, and so admits wrong solutions. They stand here because it does not read this file.
predicate int_eq_imp(var int: x, var int: y, var bool: r);
predicate int_ne_imp(var int: x, var int: y, var bool: r);
predicate int_le_imp(var int: x, var int: y, var bool: r);
predicate int_lt_imp(var int: x, var int: y, var bool: r);
predicate int_lin_eq_imp(array[int] of int: a, array[int] of var int: x, int: c, var bool: r);
predicate int_lin_ne_imp(array[int] of int: a, array[int] of var int: x, int: c, var bool: r);
predicate int_lin_le_imp(array[int] of int: a, array[int] of var int: x, int: c, var bool: r);
predicate set_in_imp(var int: x, set of int: s, var bool: r);
predicate bool_eq_imp(var bool: p, var bool: q, var bool: r);
predicate bool_ne_imp(var bool: p, var bool: q, var bool: r);
predicate bool_le_imp(var bool: p, var bool: q, var bool: r);
predicate bool_lt_imp(var bool: p, var bool: q, var bool: r);
predicate bool_and_imp(var bool: p, var bool: q, var bool: r);
predicate bool_or_imp(var bool: p, var bool: q, var bool: r);
predicate bool_xor_imp(var bool: p, var bool: q, var bool: r);
predicate array_bool_and_imp(array[int] of var bool: ps, var bool: r);
predicate array_bool_or_imp(array[int] of var bool: ps, var bool: r);
predicate bool_clause_imp(array[int] of var bool: ps, array[int] of var bool: qs, var bool: r);
