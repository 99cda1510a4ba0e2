(* provides: INTEGER INT_INF WORD MATH REAL *)

signature INTEGER =
sig
  eqtype int
  val precision : Int.int option and minInt : int option and maxInt : int option
  val toLarge : int -> LargeInt.int and fromLarge : LargeInt.int -> int
  val toInt : int -> Int.int and fromInt : Int.int -> int
  val + : int * int -> int and - : int * int -> int and * : int * int -> int
  val div : int * int -> int and mod : int * int -> int and quot : int * int -> int and rem : int * int -> int
  val < : int * int -> bool and <= : int * int -> bool and > : int * int -> bool and >= : int * int -> bool
  val ~ : int -> int and abs : int -> int and min : int * int -> int and max : int * int -> int
  val compare : int * int -> order and sign : int -> Int.int and sameSign : int * int -> bool
  val fmt : StringCvt.radix -> int -> string
  val toString : int -> string and fromString : string -> int option
  val scan : StringCvt.radix -> (char, 's) StringCvt.reader -> (int, 's) StringCvt.reader
end

signature INT_INF =
sig
  include INTEGER
  val divMod : int * int -> int * int and quotRem : int * int -> int * int
  val pow : int * Int.int -> int and log2 : int -> Int.int
  val orb : int * int -> int and xorb : int * int -> int and andb : int * int -> int and notb : int -> int
  val << : int * word -> int and ~>> : int * word -> int
end

signature WORD =
sig
  eqtype word
  val wordSize : int
  val toLarge : word -> LargeWord.word and toLargeX : word -> LargeWord.word
  val fromLarge : LargeWord.word -> word
  val toLargeWord : word -> LargeWord.word and toLargeWordX : word -> LargeWord.word
  val fromLargeWord : LargeWord.word -> word
  val toLargeInt : word -> int and toLargeIntX : word -> int and fromLargeInt : int -> word
  val toInt : word -> int and toIntX : word -> int and fromInt : int -> word
  val andb : word * word -> word and orb : word * word -> word
  val xorb : word * word -> word and notb : word -> word
  val << : word * Word.word -> word and >> : word * Word.word -> word and ~>> : word * Word.word -> word
  val + : word * word -> word and - : word * word -> word and * : word * word -> word
  val div : word * word -> word and mod : word * word -> word and ~ : word -> word
  val < : word * word -> bool and <= : word * word -> bool
  val > : word * word -> bool and >= : word * word -> bool
  val compare : word * word -> order and min : word * word -> word and max : word * word -> word
  val fmt : StringCvt.radix -> word -> string
  val toString : word -> string and fromString : string -> word option
  val scan : StringCvt.radix -> (char, 's) StringCvt.reader -> (word, 's) StringCvt.reader
end

signature MATH =
sig
  type real
  val pi : real and e : real
  val sqrt : real -> real and exp : real -> real and ln : real -> real and log10 : real -> real
  val sin : real -> real and cos : real -> real and tan : real -> real
  val asin : real -> real and acos : real -> real and atan : real -> real
  val sinh : real -> real and cosh : real -> real and tanh : real -> real
  val atan2 : real * real -> real and pow : real * real -> real
end

signature REAL =
sig
  type real
  structure Math : MATH where type real = real
  val radix : int and precision : int
  val maxFinite : real and minPos : real and minNormalPos : real and posInf : real and negInf : real
  val + : real * real -> real and - : real * real -> real
  val * : real * real -> real and / : real * real -> real
  val rem : real * real -> real and *+ : real * real * real -> real and *- : real * real * real -> real
  val ~ : real -> real and abs : real -> real and min : real * real -> real and max : real * real -> real
  val sign : real -> int and signBit : real -> bool and sameSign : real * real -> bool
  val copySign : real * real -> real and nextAfter : real * real -> real and checkFloat : real -> real
  val compare : real * real -> order and compareReal : real * real -> IEEEReal.real_order
  val < : real * real -> bool and <= : real * real -> bool
  val > : real * real -> bool and >= : real * real -> bool
  val == : real * real -> bool and != : real * real -> bool and ?= : real * real -> bool
  val unordered : real * real -> bool and class : real -> IEEEReal.float_class
  val isFinite : real -> bool and isNan : real -> bool and isNormal : real -> bool
  val toManExp : real -> {man : real, exp : int} and fromManExp : {man : real, exp : int} -> real
  val split : real -> {whole : real, frac : real} and realMod : real -> real
  val realFloor : real -> real and realCeil : real -> real
  val realTrunc : real -> real and realRound : real -> real
  val floor : real -> int and ceil : real -> int and trunc : real -> int and round : real -> int
  val toInt : IEEEReal.rounding_mode -> real -> int and toLargeInt : IEEEReal.rounding_mode -> real -> int
  val fromInt : int -> real and fromLargeInt : int -> real
  val toLarge : real -> LargeReal.real and fromLarge : IEEEReal.rounding_mode -> LargeReal.real -> real
  val fmt : StringCvt.realfmt -> real -> string
  val toString : real -> string and fromString : string -> real option
  val scan : (char, 's) StringCvt.reader -> (real, 's) StringCvt.reader
  val toDecimal : real -> IEEEReal.decimal_approx and fromDecimal : IEEEReal.decimal_approx -> real option
end
