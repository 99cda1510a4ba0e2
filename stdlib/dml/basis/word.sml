(* provides: Word Word32 *)

structure Word =
struct
  local structure General = WordFn (val wordSize = 32) in open General end

  (* Literals have this width already, so the machine's own operations serve. *)
  val andb = _primitive "Word.andb" and orb = _primitive "Word.orb" and xorb = _primitive "Word.xorb"
  val << = _primitive "Word.<<" and >> = _primitive "Word.>>"
  val op + = Int.+ and op - = Int.- and op * = Int.* and op div = Int.div and op mod = Int.mod
end

structure Word32 = Word
