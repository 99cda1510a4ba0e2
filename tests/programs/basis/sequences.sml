fun expect (name, holds) = if holds then () else print ("wrong: " ^ name ^ "\n")
fun raises (name, f) = (ignore (f ()); false) handle e => exnName e = name

fun items array = Array.foldr op :: [] array
val digits = Vector.tabulate (5, fn i => i)

val shifted = Array.fromList [1, 2, 3, 4]
val () = ArraySlice.copy {src = ArraySlice.slice (shifted, 0, SOME 3), dst = shifted, di = 1}

val chars = CharArray.array (4, #"-")
val () = CharArraySlice.copyVec {src = CharVectorSlice.slice ("abc", 1, NONE), dst = chars, di = 1}

val grid = Array2.fromList [[1, 2, 3], [4, 5, 6]]
val () = Array2.copy {src = {base = grid, row = 0, col = 0, nrows = NONE, ncols = SOME 2}, dst = grid, dst_row = 0, dst_col = 1}

val () = app expect
  [("take", List.take ([1, 2], 2) = [1, 2] andalso raises ("Subscript", fn () => List.drop ([1], 2))),
   ("partition", List.partition (fn n => n > 1) [1, 2, 0, 3] = ([2, 3], [1, 0])),
   ("pairs", ListPair.zip ([1, 2], [3]) = [(1, 3)] andalso raises ("UnequalLengths", fn () => ListPair.zipEq ([1], []))),
   ("vector", Vector.concat [Vector.update (digits, 0, 9), digits] = vector [9, 1, 2, 3, 4, 0, 1, 2, 3, 4]),
   ("findi", Vector.findi (fn (_, n) => n > 2) digits = SOME (3, 3)),
   ("collate", Vector.collate Int.compare (digits, vector [0, 1]) = GREATER),
   ("slice", VectorSlice.mapi op + (VectorSlice.slice (digits, 2, SOME 2)) = vector [2, 4]),
   ("slice bounds", raises ("Subscript", fn () => VectorSlice.sub (VectorSlice.slice (digits, 0, SOME 2), 2))),
   ("overlap", items shifted = [1, 1, 2, 3]),
   ("size", raises ("Size", fn () => Array.array (~1, 0))),
   ("chars", CharArray.vector chars = "-bc-" andalso CharVector.map Char.toUpper "ab" = "AB"),
   ("byte width", Word8Array.sub (Word8Array.array (1, 0w255), 0) + 0w1 = 0w0),
   ("grid", Array2.fold Array2.ColMajor op :: [] grid = [5, 2, 4, 1, 4, 1]),
   ("grid bounds", raises ("Subscript", fn () => Array2.sub (grid, 0, 3)))]

val () = print "checked\n" (*=> checked *)
