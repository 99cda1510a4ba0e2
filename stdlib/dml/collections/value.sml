(* provides: Value VALUE *)

(* What can be asked of any value. *)
signature VALUE =
sig
  (* A total order on ground values. *)
  val compare : 'a * 'a -> order

  (* A hash that goes with `=`. *)
  val hash : 'a -> int

  (* The name of its type, such as "int" or "list". *)
  val kind : 'a -> string

  (* The values directly inside a tuple, record, vector or constructor; any other value has none. *)
  val parts : 'a -> _ list

  (* A value of the same form, with as many other parts. *)
  val withParts : 'a * _ list -> 'a
end

structure Value : VALUE =
struct
  val compare : 'a * 'a -> order = _primitive "compare"
  val hash : 'a -> int = _primitive "hash"
  val kind : 'a -> string = _primitive "kind"
  val parts = _primitive "Value.parts"
  val withParts = _primitive "Value.withParts"
end
