(* provides: Word64 LargeWord SysWord *)

structure Word64 = WordFn (val wordSize = 64)
structure LargeWord = Word64
structure SysWord = Word64
