(* provides: String *)

structure String =
struct
  type string = string
  type char = char

  val maxSize = 0x7FFFFFFF
  val size = size and substring = substring and op ^ = op ^ and concat = concat
  val str = str and implode = implode and explode = explode
  val sub = _primitive "String.sub"
  val compare = _primitive "String.compare"

  fun extract (text : string, start : int, SOME count : int option) : string = substring (text, start, count)
    | extract (text, start, NONE) = substring (text, start, size text - start)

  fun concatWith (_ : string) ([] : string list) : string = ""
    | concatWith separator (first :: others) =
        let fun separated [] = []
              | separated (text :: rest) = separator :: text :: separated rest
        in concat (first :: separated others) end

  fun translate (f : char -> string) (text : string) : string = concat (map f (explode text))
  val map = fn (f : char -> char) => fn (text : string) => implode (map f (explode text))

  local
    fun split (keepEmpty : bool, isDelimiter : char -> bool, text : string) : string list =
      let fun add (start, stop, done) =
            if keepEmpty orelse start < stop then substring (text, start, stop - start) :: done else done
          fun read (start, i, done) =
            if i = size text then rev (add (start, i, done))
            else if isDelimiter (sub (text, i)) then read (i + 1, i + 1, add (start, i, done))
            else read (start, i + 1, done)
      in read (0, 0, []) end
  in
    fun tokens (isDelimiter : char -> bool) (text : string) : string list = split (false, isDelimiter, text)
    fun fields (isDelimiter : char -> bool) (text : string) : string list = split (true, isDelimiter, text)
  end

  fun isPrefix (part : string) (text : string) : bool =
    size part <= size text andalso substring (text, 0, size part) = part

  fun isSuffix (part : string) (text : string) : bool =
    size part <= size text andalso substring (text, size text - size part, size part) = part

  fun isSubstring (part : string) (text : string) : bool = _primitive "String.find" (text, part, 0) >= 0

  fun collate (compareChars : char * char -> order) (left : string, right : string) : order =
    let fun from i =
          if i = size left orelse i = size right then _primitive "compare" (size left, size right)
          else case compareChars (sub (left, i), sub (right, i)) of EQUAL => from (i + 1) | unequal => unequal
    in from 0 end

  val toString = _primitive "String.escape"
  val toCString = _primitive "String.escapeC"

  fun scan (next : (char, 's) StringCvt.reader) (stream : 's) : (string * 's) option =
    case (Escape.string Escape.sml next stream, Escape.afterGaps (next, stream)) of
      (NONE, SOME rest) => SOME ("", rest)
    | (found, _) => found

  fun fromString (text : string) : string option = Numeral.scanString scan text
  fun fromCString (text : string) : string option = Numeral.scanString (Escape.string Escape.c) text

  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end
