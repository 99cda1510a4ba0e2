include "fzn_global_cardinality.mzn";

predicate fzn_global_cardinality_low_up(
  array[int] of var int: x, array[int] of int: cover, array[int] of int: least, array[int] of int: most
) =
  fzn_global_cardinality(x, cover, [
    let { var least[i]..most[i]: found ::var_is_introduced } in found | i in index_set(cover)
  ]);
