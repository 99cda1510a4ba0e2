fun expect (name, holds) = if holds then () else print ("wrong: " ^ name ^ "\n")
fun raises (name, f) = (ignore (f ()); false) handle e => exnName e = name

val () = app expect
  [("quot", map Int.quot [(7, 2), (~7, 2), (7, ~2), (~7, ~2), (0, ~2)] = [3, ~3, ~3, 3, 0]),
   ("rem", map Int.rem [(7, 2), (~7, 2), (7, ~2), (~7, ~2), (0, ~2)] = [1, ~1, 1, ~1, 0]),
   ("fmt", Int.fmt StringCvt.HEX ~255 = "~FF" andalso Int.fmt StringCvt.BIN 5 = "101"),
   ("fromString", map Int.fromString [" -12x", "+3", "~", "", "0x1"] = [SOME ~12, SOME 3, NONE, NONE, SOME 0]),
   ("hex", map (StringCvt.scanString (Int.scan StringCvt.HEX)) ["0Xf", "0xg", "G", "`"] = [SOME 15, SOME 0, NONE, NONE]),
   ("pow", IntInf.toString (IntInf.pow (~2, 65)) = "~36893488147419103232" andalso IntInf.pow (2, ~1) = 0),
   ("shifts", IntInf.~>> (~5, 0w1) = ~3 andalso IntInf.log2 (IntInf.<< (3, 0w100)) = 101),
   ("bits", IntInf.andb (~1, IntInf.pow (2, 70)) = IntInf.pow (2, 70) andalso IntInf.xorb (~1, 5) = ~6),
   ("Int32", raises ("Overflow", fn () => Int32.+ (0x7FFFFFFF, 1))),
   ("Word8", Word8.+ (0w200, 0w100) = 0w44 andalso Word8.notb 0w1 = 0w254 andalso Word8.<< (0w255, 0w4) = 0wxF0),
   ("signed", Word8.toIntX 0w255 = ~1 andalso Word8.~>> (0wx80, 0w9) = 0wxFF andalso Word8.~ 0w1 = 0w255),
   ("Word32", Word32.* (0wx10000, 0wx10001) = 0wx10000 andalso Word32.toString (Word32.fromInt ~1) = "FFFFFFFF"),
   ("Word64", Word64.toString (Word64.<< (0w1, 0w63)) = "8000000000000000"),
   ("word text", Word8.fromString "0wxfF" = SOME 0w255 andalso raises ("Overflow", fn () => Word8.fromString "100")),
   ("word prefix", map Word.fromString ["0wX1", "0Wx1", "0x1"] = [SOME 0w1, SOME 0w0, SOME 0w1]),
   ("round", map round [0.5, 1.5, ~2.5] = [0, 2, ~2] andalso floor ~0.5 = ~1 andalso trunc ~1.7 = ~1),
   ("no integer", raises ("Domain", fn () => floor (0.0 / 0.0)) andalso raises ("Overflow", fn () => ceil Real.posInf)),
   ("toString", map Real.toString [1.0, ~0.25, 1E12, 1.0 / 3.0] = ["1.0", "~0.25", "1E12", "0.333333333333"]),
   ("real styles",
    map (fn style => Real.fmt style ~1234.5678)
      [StringCvt.SCI (SOME 2), StringCvt.FIX (SOME 1), StringCvt.GEN (SOME 5), StringCvt.EXACT]
    = ["~1.23E3", "~1234.6", "~1234.6", "~0.12345678E4"]),
   ("real text",
    map (Option.map Real.toString o Real.fromString) [" -1.5e2x", ".5", "1e", "007.50", "e", "0.00"]
    = [SOME "~150.0", SOME "0.5", SOME "1.0", SOME "7.5", NONE, SOME "0.0"]),
   ("nan", Real.isNan (Math.sqrt ~1.0) andalso Real.== (Real.min (0.0 / 0.0, 1.0), 1.0)),
   ("exact nan", map (Real.fmt StringCvt.EXACT) [0.0 / 0.0, ~ (0.0 / 0.0)] = ["nan", "nan"]),
   ("manExp", #exp (Real.toManExp 8.0) = 4 andalso Real.== (Real.fromManExp {man = 0.5, exp = 4}, 8.0)),
   ("split", Real.== (#frac (Real.split ~1.25), ~0.25) andalso Real.class Real.minPos = IEEEReal.SUBNORMAL),
   ("time", Time.fmt 2 (Time.fromMilliseconds 1999) = "2.00" andalso Time.fromString "~.5" = SOME (Time.fromReal ~0.5))]

val () = print "checked\n" (*=> checked *)
