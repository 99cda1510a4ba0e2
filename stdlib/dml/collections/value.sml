(* provides: Value *)

(* What can be asked of any value. *)
structure Value =
struct
  val compare : 'a * 'a -> order = _primitive "compare"
  val hash : 'a -> int = _primitive "hash"
  val kind : 'a -> string = _primitive "kind"
  (* The values directly inside a tuple, record, vector or constructor; any other value has none. *)
  val parts = _primitive "Value.parts"
  (* A value of the same form, with as many other parts. *)
  val withParts = _primitive "Value.withParts"
end
