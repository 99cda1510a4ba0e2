(* provides: Parallel *)

(* Plain SML, in which `thread` can be a name. *)
structure Parallel =
struct
  val thread = Jobs.start
  val map = Jobs.map
end
