(* provides: Bool *)

structure Bool =
struct
  datatype bool = datatype bool

  val not = not

  fun toString (truth : bool) : string = if truth then "true" else "false"

  fun scan (next : (char, 's) StringCvt.reader) (stream : 's) : (bool * 's) option =
    let val start = Numeral.skipSpace (next, stream)
    in
      case Numeral.word ("TRUE", next, start) of
        SOME rest => SOME (true, rest)
      | NONE => case Numeral.word ("FALSE", next, start) of SOME rest => SOME (false, rest) | NONE => NONE
    end

  fun fromString (text : string) : bool option = Numeral.scanString scan text
end
