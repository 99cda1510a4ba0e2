(* provides: ^ size ord chr real exnName *)

val op ^ = _primitive "^"
val size = _primitive "String.size"
val ord = _primitive "Char.ord"
val chr = _primitive "Char.chr"
val real = _primitive "Real.fromInt"
val exnName = _primitive "exnName"
