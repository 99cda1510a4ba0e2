include "fzn_among.mzn";

predicate fzn_count_eq(array[int] of var int: x, var int: y, var int: n) =
  if is_fixed(y) then fzn_among(n, x, {fix(y)}) else n = sum(item in x)(bool2int(item = y)) endif;
