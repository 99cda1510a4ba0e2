% MiniZinc works out no domain for the result of this one operation.
function var set of int: set_symdiff(var set of int: x, var set of int: y) ::promise_total =
  let {
    var set of ub(x) union ub(y): z ::is_defined_var;
    constraint set_symdiff(x, y, z) ::defines_var(z);
  } in z;
