(* provides: Record RECORD *)

(* Records whose labels are not known until run time. *)
signature RECORD =
sig
  (* The labels and values of any record or tuple. *)
  val fields : 'record -> (string * 'a) list

  (* The record with these. Raises Domain if a label occurs twice. *)
  val fromFields : (string * 'a) list -> 'record
end

structure Record : RECORD =
struct
  val fields : _ -> (string * _) list = _primitive "Value.fields"
  val fromFields : (string * _) list -> _ = _primitive "Value.record"
end
