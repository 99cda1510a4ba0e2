(* provides: CharVector *)

structure CharVector =
struct
  local
    structure General =
      VectorFn (val length = size val sub = _primitive "String.sub" val fromList = implode)
  in open General end

  val concat = _primitive "String.concat"
end
