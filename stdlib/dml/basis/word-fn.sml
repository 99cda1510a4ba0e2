(* provides: WordFn *)

(* A literal does not know its width, so each operation gives its first operand this one. *)
functor WordFn (val wordSize : int) =
struct
  type word = word

  val wordSize = wordSize

  val toInt = _primitive "Word.toInt"
  fun fromInt (n : int) : word = _primitive "Word.fromInt" (wordSize, n)
  fun fromLarge (w : word) : word = _primitive "Word.resize" (wordSize, w)
  fun toIntX (w : word) : int = _primitive "Word.signed" (wordSize, w)
  fun toLarge (w : word) : word = _primitive "Word.resize" (64, w)
  fun toLargeX (w : word) : word = _primitive "Word.fromInt" (64, toIntX w)
  val toLargeInt = toInt and toLargeIntX = toIntX and fromLargeInt = fromInt
  val toLargeWord = toLarge and toLargeWordX = toLargeX and fromLargeWord = fromLarge

  fun andb (a : word, b : word) : word = _primitive "Word.andb" (fromLarge a, b)
  fun orb (a : word, b : word) : word = _primitive "Word.orb" (fromLarge a, b)
  fun xorb (a : word, b : word) : word = _primitive "Word.xorb" (fromLarge a, b)
  fun notb (w : word) : word = fromInt ~1 - w
  fun << (w : word, places : word) : word = _primitive "Word.<<" (fromLarge w, places)
  fun >> (w : word, places : word) : word = _primitive "Word.>>" (fromLarge w, places)

  fun ~>> (w : word, places : word) : word =
    if toIntX w < 0 then notb (>> (notb w, places)) else >> (w, places)

  fun compare (a : word, b : word) : order = if a < b then LESS else if a = b then EQUAL else GREATER
  fun min (a : word, b : word) : word = fromLarge (if a < b then a else b)
  fun max (a : word, b : word) : word = fromLarge (if a < b then b else a)

  fun fmt (radix : StringCvt.radix) (w : word) : string =
    _primitive "Int.format" (Numeral.base radix, toInt w)

  fun toString (w : word) : string = fmt Numeral.HEX w

  fun scan (radix : StringCvt.radix) (next : (char, 's) StringCvt.reader) (stream : 's) : (word * 's) option =
    let val prefixes = if radix = Numeral.HEX then ["0wX", "0X"] else ["0w"]
    in
      case Numeral.natural (Numeral.base radix, prefixes, next, Numeral.skipSpace (next, stream)) of
        SOME (n, rest) => if toInt (fromInt n) = n then SOME (fromInt n, rest) else raise Overflow
      | NONE => NONE
    end

  fun fromString (text : string) : word option = Numeral.scanString (scan Numeral.HEX) text

  val ~ = fn (w : word) => fromInt 0 - w
  val op + = fn (a : word, b : word) => fromLarge a + b
  val op - = fn (a : word, b : word) => fromLarge a - b
  val op * = fn (a : word, b : word) => fromLarge a * b
  val op div = fn (a : word, b : word) => fromLarge a div b
  val op mod = fn (a : word, b : word) => fromLarge a mod b
  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end
