(* provides: BinIO *)

structure BinIO =
struct
  type vector = Word8Vector.vector
  type elem = Word8.word
  type instream = TextIO.instream
  type outstream = TextIO.outstream

  val openIn = TextIO.openIn and openOut = TextIO.openOut and openAppend = TextIO.openAppend
  val closeIn = TextIO.closeIn and closeOut = TextIO.closeOut and flushOut = TextIO.flushOut
  val endOfStream = TextIO.endOfStream and canInput = TextIO.canInput

  fun input (stream : instream) : vector = Byte.stringToBytes (TextIO.input stream)
  fun inputN (stream : instream, count : int) : vector = Byte.stringToBytes (TextIO.inputN (stream, count))
  fun inputAll (stream : instream) : vector = Byte.stringToBytes (TextIO.inputAll stream)
  fun input1 (stream : instream) : elem option = Option.map Byte.charToByte (TextIO.input1 stream)
  fun lookahead (stream : instream) : elem option = Option.map Byte.charToByte (TextIO.lookahead stream)
  fun output (stream : outstream, bytes : vector) : unit = TextIO.output (stream, Byte.bytesToString bytes)
  fun output1 (stream : outstream, byte : elem) : unit = TextIO.output1 (stream, Byte.byteToChar byte)
end
