(* provides: Encoding *)

structure Encoding =
struct
  (* The contents of a text file as UTF-8 with plain newlines, however it was saved. *)
  val decode = _primitive "Encoding.decode"
end
