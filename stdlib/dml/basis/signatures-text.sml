(* provides: CHAR STRING SUBSTRING *)

signature CHAR =
sig
  eqtype char and string
  val minChar : char and maxChar : char and maxOrd : int
  val ord : char -> int and chr : int -> char and succ : char -> char and pred : char -> char
  val compare : char * char -> order
  val < : char * char -> bool and <= : char * char -> bool
  val > : char * char -> bool and >= : char * char -> bool
  val contains : string -> char -> bool and notContains : string -> char -> bool
  val toLower : char -> char and toUpper : char -> char
  val isAscii : char -> bool and isAlpha : char -> bool
  val isAlphaNum : char -> bool and isCntrl : char -> bool
  val isDigit : char -> bool and isGraph : char -> bool
  val isHexDigit : char -> bool and isLower : char -> bool
  val isPrint : char -> bool and isSpace : char -> bool and isPunct : char -> bool and isUpper : char -> bool
  val toString : char -> string and fromString : string -> char option
  val toCString : char -> string and fromCString : string -> char option
  val scan : (char, 's) StringCvt.reader -> (char, 's) StringCvt.reader
end

signature STRING =
sig
  eqtype string and char
  val maxSize : int and size : string -> int and sub : string * int -> char
  val extract : string * int * int option -> string and substring : string * int * int -> string
  val ^ : string * string -> string and concat : string list -> string
  val concatWith : string -> string list -> string
  val str : char -> string and implode : char list -> string and explode : string -> char list
  val map : (char -> char) -> string -> string and translate : (char -> string) -> string -> string
  val tokens : (char -> bool) -> string -> string list and fields : (char -> bool) -> string -> string list
  val isPrefix : string -> string -> bool and isSuffix : string -> string -> bool
  val isSubstring : string -> string -> bool
  val compare : string * string -> order and collate : (char * char -> order) -> string * string -> order
  val < : string * string -> bool and <= : string * string -> bool
  val > : string * string -> bool and >= : string * string -> bool
  val toString : string -> string and fromString : string -> string option
  val toCString : string -> string and fromCString : string -> string option
  val scan : (char, 's) StringCvt.reader -> (string, 's) StringCvt.reader
end

signature SUBSTRING =
sig
  type substring
  eqtype char and string
  val base : substring -> string * int * int and string : substring -> string and full : string -> substring
  val extract : string * int * int option -> substring and substring : string * int * int -> substring
  val sub : substring * int -> char and size : substring -> int and isEmpty : substring -> bool
  val getc : substring -> (char * substring) option and first : substring -> char option
  val triml : int -> substring -> substring and trimr : int -> substring -> substring
  val slice : substring * int * int option -> substring and span : substring * substring -> substring
  val concat : substring list -> string and concatWith : string -> substring list -> string
  val explode : substring -> char list and translate : (char -> string) -> substring -> string
  val isPrefix : string -> substring -> bool and isSuffix : string -> substring -> bool
  val isSubstring : string -> substring -> bool and position : string -> substring -> substring * substring
  val compare : substring * substring -> order
  val collate : (char * char -> order) -> substring * substring -> order
  val splitl : (char -> bool) -> substring -> substring * substring
  val splitr : (char -> bool) -> substring -> substring * substring
  val splitAt : substring * int -> substring * substring
  val dropl : (char -> bool) -> substring -> substring and dropr : (char -> bool) -> substring -> substring
  val takel : (char -> bool) -> substring -> substring and taker : (char -> bool) -> substring -> substring
  val tokens : (char -> bool) -> substring -> substring list
  val fields : (char -> bool) -> substring -> substring list
  val app : (char -> unit) -> substring -> unit
  val foldl : (char * 'a -> 'a) -> 'a -> substring -> 'a
  val foldr : (char * 'a -> 'a) -> 'a -> substring -> 'a
end
