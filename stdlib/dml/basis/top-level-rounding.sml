(* provides: floor ceil round trunc *)

val floor = _primitive "Real.floor"
val ceil = _primitive "Real.ceil"
val round = _primitive "Real.round"
val trunc = _primitive "Real.trunc"
