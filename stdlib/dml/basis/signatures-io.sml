(* provides: IMPERATIVE_IO *)

signature IMPERATIVE_IO =
sig
  type vector
  type elem
  type instream
  type outstream
  val openIn : string -> instream
  val openOut : string -> outstream
  val openAppend : string -> outstream
  val closeIn : instream -> unit
  val closeOut : outstream -> unit
  val flushOut : outstream -> unit
  val endOfStream : instream -> bool
  val canInput : instream * int -> int option
  val input : instream -> vector
  val inputN : instream * int -> vector
  val inputAll : instream -> vector
  val input1 : instream -> elem option
  val lookahead : instream -> elem option
  val output : outstream * vector -> unit
  val output1 : outstream * elem -> unit
end
