fun expect (name, holds) = if holds then () else print ("wrong: " ^ name ^ "\n")
fun raises (name, f) = (ignore (f ()); false) handle e => exnName e = name

val path = OS.FileSys.tmpName ()
fun write (stream, text) = (TextIO.output (stream, text); TextIO.closeOut stream; stream)

val closed = write (TextIO.openOut path, "one\n 42 ")
val _ = write (TextIO.openAppend path, "rest")

fun readAll input =
  let val line = TextIO.inputLine input
      val number = TextIO.scanStream (Int.scan StringCvt.DEC) input
      val next = (TextIO.lookahead input, TextIO.input1 input, TextIO.inputN (input, 2))
  in (line, number, next, TextIO.inputLine input, TextIO.inputLine input) before TextIO.closeIn input end

val wanted = (SOME "one\n", SOME 42, (SOME #" ", SOME #" ", "re"), SOME "st\n", NONE)

val () = app expect
  [("file", readAll (TextIO.openIn path) = wanted),
   ("string", readAll (TextIO.openString "one\n 42 rest") = wanted),
   ("binary", BinIO.inputN (BinIO.openIn path, 2) = Word8Vector.fromList [0w111, 0w110]),
   ("size", OS.FileSys.fileSize path = 12 andalso not (OS.FileSys.isDir path)),
   ("closed", raises ("Io", fn () => TextIO.output (closed, "x"))),
   ("removed", (OS.FileSys.remove path; not (OS.FileSys.access (path, [])))),
   ("missing", (TextIO.openIn path; false) handle IO.Io {name, cause = OS.SysErr _, ...} => name = path)]

val () = print "checked\n" (*=> checked *)
