(* provides: Escape *)

(* Reads characters as SML and C write them in literals. *)
structure Escape =
struct
  local
    fun named (names : string, meanings : string, c : char, rest : 's) : (char * 's) option =
      case _primitive "String.find" (names, str c, 0) of
        ~1 => NONE
      | i => SOME (_primitive "String.sub" (meanings, i), rest)

    fun coded (base : int, fewest : int, most : int, next : _, stream : 's) : (char * 's) option =
      let val (code, count, rest) = Numeral.digits (base, most, next, stream)
      in if count >= fewest andalso code < 256 then SOME (chr code, rest) else NONE end

    fun control (next : _, stream : 's) : (char * 's) option =
      case next stream of
        SOME (c, rest) => if c >= #"@" andalso c <= #"_" then SOME (chr (ord c - 64), rest) else NONE
      | NONE => NONE

    (* `escaped` is given the stream after the backslash, its first character, and the stream after that. *)
    fun character (escaped : _, next : _, stream : 's) : (char * 's) option =
      case next stream of
        SOME (#"\\", start) => (case next start of SOME (c, rest) => escaped (start, c, rest) | NONE => NONE)
      | SOME (c, rest) => if c >= #" " andalso c <= #"~" then SOME (c, rest) else NONE
      | NONE => NONE
  in
    (* What follows the gaps, if there are any. A gap is white space between two backslashes. *)
    fun afterGaps (next : _, stream : 's) : 's option =
      case next stream of
        SOME (#"\\", inside) =>
          (case (next inside, next (Numeral.skipSpace (next, inside))) of
             (SOME (#"\\", _), _) => NONE
           | (_, SOME (#"\\", rest)) => SOME (skipGaps (next, rest))
           | _ => NONE)
      | _ => NONE

    and skipGaps (next : _, stream : 's) : 's =
      case afterGaps (next, stream) of SOME rest => rest | NONE => stream

    fun sml (next : _) (stream : 's) : (char * 's) option =
      let fun escaped (_, #"^", rest) = control (next, rest)
            | escaped (_, #"u", rest) = coded (16, 4, 4, next, rest)
            | escaped (start, c, rest) =
                if c >= #"0" andalso c <= #"9" then coded (10, 3, 3, next, start)
                else named ("abtnvfr\\\"", "\a\b\t\n\v\f\r\\\"", c, rest)
      in
        case character (escaped, next, skipGaps (next, stream)) of
          SOME (c, rest) => SOME (c, skipGaps (next, rest))
        | NONE => NONE
      end

    fun c (next : _) (stream : 's) : (char * 's) option =
      let fun escaped (_, #"^", rest) = control (next, rest)
            | escaped (_, #"x", rest) = coded (16, 1, ~1, next, rest)
            | escaped (start, c, rest) =
                if c >= #"0" andalso c <= #"7" then coded (8, 1, 3, next, start)
                else named ("abtnvfr\\\"?'", "\a\b\t\n\v\f\r\\\"?'", c, rest)
      in character (escaped, next, stream) end

    (* As many characters as `one` reads; NONE if the very first is malformed. *)
    fun string (one : _) (next : _) (stream : 's) : (string * 's) option =
      let fun read (taken, stream) =
            case (one next stream, taken, next stream) of
              (SOME (c, rest), _, _) => read (c :: taken, rest)
            | (NONE, [], SOME _) => NONE
            | _ => SOME (implode (rev taken), stream)
      in read ([], stream) end
  end
end
