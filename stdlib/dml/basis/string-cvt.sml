(* provides: StringCvt *)

structure StringCvt =
struct
  datatype radix = datatype Numeral.radix
  datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT
  type ('a, 's) reader = 's -> ('a * 's) option
  type cs = int

  local
    fun padding (filler : char, width : int, text : string) : string =
      let fun copies (n, done) = if n > 0 then copies (n - 1, filler :: done) else implode done
      in copies (width - size text, []) end
  in
    fun padLeft (filler : char) (width : int) (text : string) : string = padding (filler, width, text) ^ text
    fun padRight (filler : char) (width : int) (text : string) : string = text ^ padding (filler, width, text)
  end

  fun splitl (test : char -> bool) (next : (char, 's) reader) (stream : 's) : string * 's =
    let fun read (taken, stream) =
          case next stream of
            SOME (c, rest) => if test c then read (c :: taken, rest) else (implode (rev taken), stream)
          | NONE => (implode (rev taken), stream)
    in read ([], stream) end

  fun takel (test : char -> bool) (next : (char, 's) reader) (stream : 's) : string =
    #1 (splitl test next stream)

  fun dropl (test : char -> bool) (next : (char, 's) reader) (stream : 's) : 's = #2 (splitl test next stream)
  fun skipWS (next : (char, 's) reader) (stream : 's) : 's = Numeral.skipSpace (next, stream)
  val scanString = Numeral.scanString
end
