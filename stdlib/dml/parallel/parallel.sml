(* provides: Parallel PARALLEL *)

(* Plain SML, in which `thread` can be a name. *)
signature PARALLEL =
sig
  (* Runs the function on another worker, and at once gives a variable for its result. *)
  val thread : (unit -> 'a) -> 'a

  (* Maps on every worker. Raises the exception of the first item that has one. *)
  val map : ('a -> 'b) -> 'a list -> 'b list
end

structure Parallel : PARALLEL =
struct
  val thread = Jobs.start
  val map = Jobs.map
end
