(* provides: Byte *)

structure Byte =
struct
  fun byteToChar (byte : Word8.word) : char = chr (_primitive "Word.toInt" byte)
  fun charToByte (c : char) : Word8.word = _primitive "Word.fromInt" (8, ord c)

  val bytesToString = _primitive "Byte.bytesToString"
  val stringToBytes = _primitive "Byte.stringToBytes"

  fun unpackString (part : Word8ArraySlice.slice) : string = bytesToString (_primitive "Array.extract" part)
  val unpackStringVec = unpackString

  fun packString (bytes : Word8Array.array, at : int, part as (_, _, count) : substring) : unit =
    _primitive "Array.blit" (stringToBytes (substring part), 0, count, bytes, at)
end
