include "dml_among_within.mzn";

predicate fzn_count_lt_par(array[int] of var int: x, int: y, int: n) =
  dml_among_within(x, {y}, n + 1, length(x));
