include "fzn_among.mzn";

predicate fzn_count_lt_par(array[int] of var int: x, int: y, int: n) =
  let { var 0..length(x): found ::var_is_introduced } in n < found /\ fzn_among(found, x, {y});
