% The standard file of this name turns set variables into Booleans, which the solver does itself. That file
% cannot be used, since it defines set_symdiff as redefinitions.mzn does.

function array[int] of var bool: set2bools(var set of int: x, set of int: within) ::promise_total =
  if within = {} then [] else
    let { set of int: span = min(within)..max(within) } in array1d(span, [value in x | value in span])
  endif;

function array[int] of var bool: set2bools(var set of int: x) ::promise_total =
  set2bools(x, ub(x));

function array[int] of var bool: setarray2bools(array[int] of var set of int: sets) =
  [member | x in sets, member in set2bools(x)];
