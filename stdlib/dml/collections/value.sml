(* provides: Value *)

(* What can be asked of any value. *)
structure Value =
struct
  val compare = _primitive "compare"
  val hash = _primitive "hash"
  val kind = _primitive "kind"
end
