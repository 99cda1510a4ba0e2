(* provides: Time *)

structure Time =
struct
  (* In nanoseconds. *)
  type time = int
  exception Time

  val zeroTime = 0

  fun now () : time = _primitive "Time.now" ()

  fun fromSeconds (count : int) : time = count * 1000000000
  fun fromMilliseconds (count : int) : time = count * 1000000
  fun fromMicroseconds (count : int) : time = count * 1000
  fun fromNanoseconds (count : int) : time = count
  fun toSeconds (time : time) : int = Int.quot (time, 1000000000)
  fun toMilliseconds (time : time) : int = Int.quot (time, 1000000)
  fun toMicroseconds (time : time) : int = Int.quot (time, 1000)
  fun toNanoseconds (time : time) : int = time

  fun fromReal (seconds : real) : time =
    round (seconds * 1E9) handle Overflow => raise Time | Domain => raise Time

  fun toReal (time : time) : real = real time / 1E9

  local
    fun power (places : int) : int = if places = 0 then 1 else 10 * power (places - 1)

    fun rounded (numerator : int, denominator : int) : int =
      (2 * numerator + denominator) div (2 * denominator)
  in
    fun fmt (places : int) (time : time) : string =
      let val scale = if places < 0 then raise Size else power places
          val units = rounded (abs time * scale, 1000000000)
          val fraction = substring (Int.toString (scale + units mod scale), 1, places)
      in
        concat [if time < 0 then "~" else "", Int.toString (units div scale),
                if places = 0 then "" else ".", fraction]
      end

    fun scan (next : (char, 's) StringCvt.reader) (stream : 's) : (time * 's) option =
      let val (negative, start) = Numeral.sign (next, Numeral.skipSpace (next, stream))
          val (seconds, count, point) = Numeral.digits (10, ~1, next, start)
          val (fraction, places, rest) =
            case Numeral.word (".", next, point) of
              SOME rest => Numeral.digits (10, ~1, next, rest)
            | NONE => (0, 0, point)
          val time = fromSeconds seconds + rounded (fromSeconds fraction, power places)
      in
        if count + places = 0 then NONE
        else SOME (if negative then ~time else time, if places = 0 then point else rest)
      end
  end

  fun toString (time : time) : string = fmt 3 time
  fun fromString (text : string) : time option = Numeral.scanString scan text

  val compare = Int.compare
  val op + = op + and op - = op -
  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end
