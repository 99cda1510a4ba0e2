(* provides: Record *)

(* Records whose labels are not known until run time. *)
structure Record =
struct
  val fields : _ -> (string * _) list = _primitive "Value.fields"
  val fromFields : (string * _) list -> _ = _primitive "Value.record"
end
