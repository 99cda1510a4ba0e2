(* provides: Value *)

(* What can be asked of any value. *)
structure Value =
struct
  val compare = _primitive "compare"
  val hash = _primitive "hash"
  val kind = _primitive "kind"
  (* The values directly inside a tuple, record, vector or constructor; any other value has none. *)
  val parts = _primitive "Value.parts"
  (* A value of the same form, with as many other parts. *)
  val withParts = _primitive "Value.withParts"
end
