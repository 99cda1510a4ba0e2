% MiniZinc works out no domain for the result of this one operation.
function var set of int: set_symdiff(var set of int: x, var set of int: y) ::promise_total =
  let {
    var set of ub(x) union ub(y): z ::is_defined_var;
    constraint set_symdiff(x, y, z) ::defines_var(z);
  } in z;

% Half reification: if r is true then the constraint holds.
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
