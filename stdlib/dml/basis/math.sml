(* provides: Math *)

structure Math =
struct
  type real = real

  val pi = 3.141592653589793 and e = 2.718281828459045

  val sqrt = _primitive "Math.sqrt" and pow = _primitive "Math.pow"
  val exp = _primitive "Math.exp" and ln = _primitive "Math.ln" and log10 = _primitive "Math.log10"
  val sin = _primitive "Math.sin" and cos = _primitive "Math.cos" and tan = _primitive "Math.tan"
  val asin = _primitive "Math.asin" and acos = _primitive "Math.acos" and atan = _primitive "Math.atan"
  val atan2 = _primitive "Math.atan2"
  val sinh = _primitive "Math.sinh" and cosh = _primitive "Math.cosh" and tanh = _primitive "Math.tanh"
end
