(* provides: Int Position FixedInt *)

structure Int =
struct
  type int = int

  (* Arithmetic goes on past these. They are given because programs use them to stand for infinity. *)
  val precision = SOME 63
  val minInt = SOME ~4611686018427387904
  val maxInt = SOME 4611686018427387903

  fun toInt (n : int) : int = n
  val fromInt = toInt and toLarge = toInt and fromLarge = toInt

  val min = _primitive "Int.min"
  val max = _primitive "Int.max"

  fun quot (a : int, b : int) : int = if (a < 0) = (b < 0) then a div b else ~ (~a div b)
  fun rem (a : int, b : int) : int = if (a < 0) = (b < 0) then a mod b else ~ (~a mod b)
  fun compare (a : int, b : int) : order = if a < b then LESS else if a = b then EQUAL else GREATER
  fun sign (n : int) : int = if n < 0 then ~1 else if n > 0 then 1 else 0
  fun sameSign (a : int, b : int) : bool = sign a = sign b

  fun fmt (radix : StringCvt.radix) (n : int) : string = _primitive "Int.format" (Numeral.base radix, n)
  fun toString (n : int) : string = _primitive "Int.format" (10, n)
  val scan = Numeral.integer
  fun fromString (text : string) : int option = Numeral.scanString (scan Numeral.DEC) text

  val op + = op + and op - = op - and op * = op *
  val op div = op div and op mod = op mod and ~ = ~ and abs = abs
  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end

structure Position = Int
structure FixedInt = Int
