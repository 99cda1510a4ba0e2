(* provides: General exnMessage *)

local val show = _primitive "show" in
  fun exnMessage (packet : exn) : string = show packet
end

structure General =
struct
  type unit = unit
  type exn = exn
  datatype order = datatype order

  exception Bind = Bind and Match = Match and Chr = Chr and Div = Div and Domain = Domain and Fail = Fail
  exception Overflow = Overflow and Size = Size and Span = Span and Subscript = Subscript

  val exnName = exnName and exnMessage = exnMessage
  val ! = ! and op := = op := and op o = op o and op before = op before and ignore = ignore
end
