(* provides: VectorSlice ArraySlice RealVectorSlice RealArraySlice IntVectorSlice IntArraySlice *)

structure VectorSlice = VectorSliceFn (Vector)

local fun same (items : 'a vector) : 'a vector = items in
  structure ArraySlice = ArraySliceFn (val sub = _primitive "Array.sub" val pack = same val unpack = same)
end

structure RealVectorSlice = VectorSlice and IntVectorSlice = VectorSlice
structure RealArraySlice = ArraySlice and IntArraySlice = ArraySlice
