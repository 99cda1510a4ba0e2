include "fzn_cumulative.mzn";

% An absent task has no height.
predicate fzn_cumulative_opt(
  array[int] of var opt int: start, array[int] of var int: duration, array[int] of var int: height, var int: capacity
) =
  fzn_cumulative(
    [deopt(start[i]) | i in index_set(start)],
    duration,
    [if occurs(start[i]) then height[i] else 0 endif | i in index_set(start)],
    capacity
  );
