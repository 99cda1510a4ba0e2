(* provides: CharArray CharVectorSlice CharArraySlice *)

structure CharVectorSlice = VectorSliceFn (CharVector)

local
  structure Chars =
  struct
    val sub = _primitive "Array.sub"
    val pack = implode
    fun unpack (text : string) : char vector = vector (explode text)
  end
in
  structure CharArray = ArrayFn (Chars)

  structure CharArraySlice =
  struct
    local structure General = ArraySliceFn (Chars) in open General end

    fun copyVec {src : string * int * int, dst : char array, di : int} : unit =
      CharArray.copyVec {src = substring src, dst = dst, di = di}
  end
end
