(* provides: Word8Vector Word8Array Word8VectorSlice Word8ArraySlice *)

(* Plain vectors and arrays. An item may have been a literal, so it gets its width when it is read. *)
local
  fun byte (w : word) : Word8.word = _primitive "Word.resize" (8, w)
  fun item (bytes : word vector, i : int) : Word8.word = byte (_primitive "Vector.sub" (bytes, i))

  structure Bytes =
  struct
    fun sub (bytes : word array, i : int) : Word8.word = byte (_primitive "Array.sub" (bytes, i))
    fun pack (bytes : word vector) : word vector = bytes
    val unpack = pack
  end
in
  structure Word8Vector =
    VectorFn (val length = _primitive "Vector.length" val sub = item val fromList = vector)
  structure Word8VectorSlice = VectorSliceFn (Word8Vector)
  structure Word8Array = ArrayFn (Bytes)
  structure Word8ArraySlice = ArraySliceFn (Bytes)
end
