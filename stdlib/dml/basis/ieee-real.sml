(* provides: IEEEReal *)

structure IEEEReal =
struct
  exception Unordered
  datatype real_order = LESS | EQUAL | GREATER | UNORDERED
  datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
  datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO
  type decimal_approx = {class : float_class, sign : bool, digits : int list, exp : int}

  fun getRoundingMode () : rounding_mode = TO_NEAREST

  fun setRoundingMode (mode : rounding_mode) : unit =
    if mode = TO_NEAREST then () else raise Fail "reals always round to nearest"

  local
    fun numeral (n : int) : string = _primitive "Int.format" (10, n)

    fun digits (next : _, stream : 's) : int list * 's =
      case Numeral.digits (10, 1, next, stream) of
        (digit, 1, rest) => let val (more, rest) = digits (next, rest) in (digit :: more, rest) end
      | _ => ([], stream)

    fun fraction (next : _, stream : 's) : int list * 's =
      case Numeral.word (".", next, stream) of
        SOME rest => (case digits (next, rest) of ([], _) => ([], stream) | found => found)
      | NONE => ([], stream)

    fun exponent (next : _, stream : 's) : int * 's =
      case Numeral.word ("E", next, stream) of
        NONE => (0, stream)
      | SOME rest =>
          let val (negative, start) = Numeral.sign (next, rest)
              val (power, count, rest) = Numeral.digits (10, ~1, next, start)
          in if count = 0 then (0, stream) else (if negative then ~power else power, rest) end

    fun withoutZeros (0 :: rest : int list) : int list = withoutZeros rest
      | withoutZeros significant = significant

    fun finite (sign : bool, all : int list, point : int) : decimal_approx =
      case withoutZeros all of
        [] => {class = ZERO, sign = sign, digits = [], exp = 0}
      | kept =>
          {class = NORMAL, sign = sign, digits = rev (withoutZeros (rev kept)),
           exp = point - (length all - length kept)}
  in
    fun toString ({class, sign, digits, exp} : decimal_approx) : string =
      (if sign then "~" else "")
      ^ (case class of
           NAN => "nan"
         | INF => "inf"
         | ZERO => "0.0"
         | _ => concat ("0." :: map numeral digits) ^ (if exp = 0 then "" else "E" ^ numeral exp))

    fun scan (next : (char, 's) StringCvt.reader) (stream : 's) : (decimal_approx * 's) option =
      let val (sign, start) = Numeral.sign (next, Numeral.skipSpace (next, stream))
          val (whole, rest) = digits (next, start)
          val (parts, rest) = fraction (next, rest)
          val (power, rest) = exponent (next, rest)
          fun named [] = NONE
            | named ((name, class) :: others) =
                case Numeral.word (name, next, start) of
                  SOME rest => SOME ({class = class, sign = sign, digits = [], exp = 0}, rest)
                | NONE => named others
      in
        if null whole andalso null parts then named [("INFINITY", INF), ("INF", INF), ("NAN", NAN)]
        else SOME (finite (sign, whole @ parts, length whole + power), rest)
      end
  end

  fun fromString (text : string) : decimal_approx option = Numeral.scanString scan text
end
