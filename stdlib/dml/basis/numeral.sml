(* provides: Numeral *)

(* The steps from which the Basis reads numbers. `next` is a character reader. *)
structure Numeral =
struct
  datatype radix = BIN | OCT | DEC | HEX

  fun base (radix : radix) : int = case radix of BIN => 2 | OCT => 8 | DEC => 10 | HEX => 16

  fun scanString (scan : _) (text : string) : 'a option =
    let fun next i = if i < size text then SOME (_primitive "String.sub" (text, i), i + 1) else NONE
    in case scan next 0 of SOME (value, _) => SOME value | NONE => NONE end

  fun skipSpace (next : _, stream : 's) : 's =
    case next stream of
      SOME (c, rest) =>
        if c = #" " orelse c >= #"\t" andalso c <= #"\r" then skipSpace (next, rest) else stream
    | NONE => stream

  (* What follows a word, whose capitals stand for either case. *)
  fun word (expected : string, next : _, stream : 's) : 's option =
    let fun match ([], rest) = SOME rest
          | match (c :: cs, rest) =
              case next rest of
                SOME (d, rest) =>
                  if d = c orelse c >= #"A" andalso c <= #"Z" andalso ord d = ord c + 32
                  then match (cs, rest) else NONE
              | NONE => NONE
    in match (explode expected, stream) end

  (* Whether a minus sign comes next, and what follows the sign if there is one. *)
  fun sign (next : _, stream : 's) : bool * 's =
    case next stream of
      SOME (c, rest) =>
        if c = #"~" orelse c = #"-" then (true, rest) else (false, if c = #"+" then rest else stream)
    | NONE => (false, stream)

  (* Takes up to `limit` digits, or all if that is negative. Gives their value, their count and the rest. *)
  fun digits (base : int, limit : int, next : _, stream : 's) : int * int * 's =
    let fun worth code = if code <= 57 then code - 48 else if code >= 65 then (code - 65) mod 32 + 10 else ~1
        fun read (value, count, stream) =
          case if count = limit then NONE else next stream of
            SOME (c, rest) =>
              let val digit = if c <= #"f" then worth (ord c) else ~1
              in if digit >= 0 andalso digit < base then read (value * base + digit, count + 1, rest)
                 else (value, count, stream)
              end
          | NONE => (value, count, stream)
    in read (0, 0, stream) end

  (* A number without a sign, after the first of the prefixes that a digit follows. *)
  fun natural (base : int, prefixes : string list, next : _, stream : 's) : (int * 's) option =
    let fun from start =
          case digits (base, ~1, next, start) of (_, 0, _) => NONE | (n, _, rest) => SOME (n, rest)
    in
      case prefixes of
        [] => from stream
      | prefix :: others =>
          case (case word (prefix, next, stream) of SOME rest => from rest | NONE => NONE) of
            NONE => natural (base, others, next, stream)
          | found => found
    end

  fun integer (radix : radix) (next : _) (stream : 's) : (int * 's) option =
    let val (negative, start) = sign (next, skipSpace (next, stream))
    in
      case natural (base radix, if radix = HEX then ["0X"] else [], next, start) of
        SOME (n, rest) => SOME (if negative then ~n else n, rest)
      | NONE => NONE
    end
end
