(* provides: Real Real64 LargeReal *)

structure Real =
struct
  type real = real
  structure Math = Math

  val radix = 2 and precision = 53
  val maxFinite = 1.7976931348623157E308 and minPos = 5E~324 and minNormalPos = 2.2250738585072014E~308
  val posInf = 1.0 / 0.0 and negInf = ~1.0 / 0.0

  val fromInt = real and fromLargeInt = real
  val floor = floor and ceil = ceil and round = round and trunc = trunc
  val realFloor = _primitive "Real.realFloor" and realCeil = _primitive "Real.realCeil"
  val realRound = _primitive "Real.realRound" and realTrunc = _primitive "Real.realTrunc"
  val rem = _primitive "Real.rem" and nextAfter = _primitive "Real.nextAfter"
  val signBit = _primitive "Real.signBit" and copySign = _primitive "Real.copySign"
  val toManExp = _primitive "Real.toManExp"

  fun fromManExp {man : real, exp : int} : real = _primitive "Real.scale" (man, exp)
  fun toLarge (x : real) : real = x
  fun fromLarge (_ : IEEEReal.rounding_mode) (x : real) : real = x
  fun *+ (a : real, b : real, c : real) : real = a * b + c
  fun *- (a : real, b : real, c : real) : real = a * b - c

  fun isNan (x : real) : bool = not (x <= x)
  fun isFinite (x : real) : bool = abs x <= maxFinite
  fun isNormal (x : real) : bool = isFinite x andalso abs x >= minNormalPos
  fun unordered (a : real, b : real) : bool = isNan a orelse isNan b
  fun == (a : real, b : real) : bool = a <= b andalso a >= b
  fun != (a : real, b : real) : bool = not (== (a, b))
  fun ?= (a : real, b : real) : bool = not (a < b orelse a > b)
  val min = _primitive "Real.min" and max = _primitive "Real.max"

  fun sign (x : real) : int =
    if x < 0.0 then ~1 else if x > 0.0 then 1 else if isNan x then raise Domain else 0

  fun sameSign (a : real, b : real) : bool = signBit a = signBit b
  fun checkFloat (x : real) : real = if isFinite x then x else if isNan x then raise Div else raise Overflow

  fun compare (a : real, b : real) : order =
    if a < b then LESS else if a > b then GREATER else if a <= b then EQUAL else raise IEEEReal.Unordered

  fun realMod (x : real) : real = copySign (if abs x > maxFinite then 0.0 else x - realTrunc x, x)
  fun split (x : real) : {whole : real, frac : real} = {whole = realTrunc x, frac = realMod x}

  local open IEEEReal in
    fun compareReal (a : real, b : real) : real_order =
      if a < b then LESS else if a > b then GREATER else if a <= b then EQUAL else UNORDERED

    fun class (x : real) : float_class =
      if isNormal x then NORMAL else if isNan x then NAN else if abs x > maxFinite then INF
      else if == (x, 0.0) then ZERO else SUBNORMAL

    fun toInt (mode : rounding_mode) (x : real) : int =
      case mode of TO_NEAREST => round x | TO_NEGINF => floor x | TO_POSINF => ceil x | TO_ZERO => trunc x

    val toLargeInt = toInt

    fun toDecimal (x : real) : decimal_approx =
      let val {digits, exp, ...} =
            case fromString (_primitive "Real.shortest" x) of SOME parts => parts | NONE => raise Domain
      in {class = class x, sign = signBit x, digits = digits, exp = exp} end

    fun fromDecimal (decimal : decimal_approx) : real option =
      if foldl (fn (digit, valid) => valid andalso digit >= 0 andalso digit <= 9) true (#digits decimal)
      then SOME (_primitive "Real.parse" (toString decimal))
      else NONE
  end

  fun scan (next : (char, 's) StringCvt.reader) (stream : 's) : (real * 's) option =
    case IEEEReal.scan next stream of
      SOME (decimal, rest) => SOME (_primitive "Real.parse" (IEEEReal.toString decimal), rest)
    | NONE => NONE

  fun fromString (text : string) : real option = Numeral.scanString scan text
  fun toString (x : real) : string = _primitive "Real.general" (12, x)

  local
    fun places (wanted : int option, default : int, fewest : int) : int =
      case wanted of SOME count => if count < fewest then raise Size else count | NONE => default
  in
    fun fmt (style : StringCvt.realfmt) : real -> string =
      let fun using (format, count) = fn x => format (count, x)
      in
        case style of
          StringCvt.SCI wanted => using (_primitive "Real.scientific", places (wanted, 6, 0))
        | StringCvt.FIX wanted => using (_primitive "Real.fixed", places (wanted, 6, 0))
        | StringCvt.GEN wanted => using (_primitive "Real.general", places (wanted, 12, 1))
        | StringCvt.EXACT => (fn x => if isNan x then "nan" else IEEEReal.toString (toDecimal x))
      end
  end

  val op + = op + and op - = op - and op * = op * and op / = op / and ~ = ~ and abs = abs
  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end

structure Real64 = Real
structure LargeReal = Real
