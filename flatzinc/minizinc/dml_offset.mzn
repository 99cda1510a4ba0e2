% The index of an array's first item; any will do for an empty one.
function int: dml_offset(array[int] of var int: x) = if length(x) = 0 then 1 else min(index_set(x)) endif;
