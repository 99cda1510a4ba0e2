(* provides: Word Word32 *)

local
  structure General = WordFn (val wordSize = 32)

  (* Literals have this width already, so the machine's own operations serve. *)
  structure Direct =
  struct
    val andb = _primitive "Word.andb" and orb = _primitive "Word.orb" and xorb = _primitive "Word.xorb"
    val << = _primitive "Word.<<" and >> = _primitive "Word.>>"
    val op + = op + and op - = op - and op * = op * and op div = op div and op mod = op mod
  end
in
  structure Word = struct open General Direct end
  structure Word32 = Word
end
