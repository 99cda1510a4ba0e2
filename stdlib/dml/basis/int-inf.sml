(* provides: IntInf LargeInt *)

structure IntInf =
struct
  open Int

  val precision = NONE and minInt = NONE and maxInt = NONE

  fun divMod (a : int, b : int) : int * int = (a div b, a mod b)
  fun quotRem (a : int, b : int) : int * int = (quot (a, b), rem (a, b))

  fun pow (base : int, exponent : int) : int =
    if exponent < 0 then
      if base = 0 then raise Div else if abs base = 1 then pow (base, ~exponent) else 0
    else if exponent = 0 then 1
    else let val root = pow (base, exponent div 2)
         in if exponent mod 2 = 0 then root * root else root * root * base end

  val log2 = _primitive "IntInf.log2"
  val andb = _primitive "IntInf.andb"
  val orb = _primitive "IntInf.orb"
  val xorb = _primitive "IntInf.xorb"
  fun notb (n : int) : int = ~n - 1

  fun << (n : int, places : word) : int = _primitive "IntInf.shift" (n, _primitive "Word.toInt" places)
  fun ~>> (n : int, places : word) : int = _primitive "IntInf.shift" (n, ~ (_primitive "Word.toInt" places))
end

structure LargeInt = IntInf
