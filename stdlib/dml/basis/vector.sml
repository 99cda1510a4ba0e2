(* provides: Vector RealVector IntVector BoolVector *)

structure Vector =
struct
  local
    structure General =
      VectorFn (val length = _primitive "Vector.length" val sub = _primitive "Vector.sub"
                val fromList = vector)
  in open General end

  val length = _primitive "Vector.length"
  val sub = _primitive "Vector.sub"
  val fromList = vector
end

structure RealVector = Vector
structure IntVector = Vector
structure BoolVector = Vector
