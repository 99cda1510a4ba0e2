(* provides: Word8 *)

structure Word8 = WordFn (val wordSize = 8)
