(* provides: Array RealArray IntArray BoolArray *)

structure Array =
struct
  local
    fun same (items : 'a vector) : 'a vector = items
    structure General = ArrayFn (val sub = _primitive "Array.sub" val pack = same val unpack = same)
  in open General end

  val length = _primitive "Array.length"
  val sub = _primitive "Array.sub"
  val update = _primitive "Array.update"
end

structure RealArray = Array
structure IntArray = Array
structure BoolArray = Array
