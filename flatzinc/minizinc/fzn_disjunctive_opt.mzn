include "fzn_disjunctive.mzn";

% An absent task has no duration, so it may lie anywhere.
predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  fzn_disjunctive(
    [deopt(start[i]) | i in index_set(start)],
    [if occurs(start[i]) then duration[i] else 0 endif | i in index_set(start)]
  );
