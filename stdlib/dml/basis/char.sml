(* provides: Char *)

structure Char =
struct
  type char = char
  type string = string

  val minChar = #"\000" and maxChar = #"\255" and maxOrd = 255
  val ord = ord and chr = chr

  fun succ (c : char) : char = chr (ord c + 1)
  fun pred (c : char) : char = chr (ord c - 1)
  fun compare (a : char, b : char) : order = if a < b then LESS else if a = b then EQUAL else GREATER

  fun contains (text : string) (c : char) : bool = _primitive "String.find" (text, str c, 0) >= 0
  fun notContains (text : string) (c : char) : bool = not (contains text c)

  fun isAscii (c : char) : bool = c <= #"\127"
  fun isUpper (c : char) : bool = c >= #"A" andalso c <= #"Z"
  fun isLower (c : char) : bool = c >= #"a" andalso c <= #"z"
  fun isDigit (c : char) : bool = c >= #"0" andalso c <= #"9"
  fun isAlpha (c : char) : bool = isLower c orelse isUpper c
  fun isAlphaNum (c : char) : bool = isAlpha c orelse isDigit c

  fun isHexDigit (c : char) : bool =
    isDigit c orelse c >= #"a" andalso c <= #"f" orelse c >= #"A" andalso c <= #"F"

  fun isSpace (c : char) : bool = c = #" " orelse c >= #"\t" andalso c <= #"\r"
  fun isPrint (c : char) : bool = c >= #" " andalso c <= #"~"
  fun isGraph (c : char) : bool = c > #" " andalso c <= #"~"
  fun isPunct (c : char) : bool = isGraph c andalso not (isAlphaNum c)
  fun isCntrl (c : char) : bool = c < #" " orelse c = #"\127"
  fun toLower (c : char) : char = if isUpper c then chr (ord c + 32) else c
  fun toUpper (c : char) : char = if isLower c then chr (ord c - 32) else c

  fun toString (c : char) : string = _primitive "String.escape" (str c)
  fun toCString (c : char) : string = _primitive "String.escapeC" (str c)
  val scan = Escape.sml
  fun fromString (text : string) : char option = Numeral.scanString Escape.sml text
  fun fromCString (text : string) : char option = Numeral.scanString Escape.c text

  val op < = op < and op <= = op <= and op > = op > and op >= = op >=
end
