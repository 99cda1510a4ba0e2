include "dml_among_within.mzn";

predicate fzn_count_gt_par(array[int] of var int: x, int: y, int: n) =
  dml_among_within(x, {y}, 0, n - 1);
