fun expect (name, holds) = if holds then () else print ("wrong: " ^ name ^ "\n")
fun raises (name, f) = (ignore (f ()); false) handle e => exnName e = name

fun comma c = c = #","
val part = Substring.substring ("..a,,bc,..", 2, 6)
fun strings (left, right) = (Substring.string left, Substring.string right)

val () = app expect
  [("fields", String.fields comma ",a,,b" = ["", "a", "", "b"] andalso String.tokens comma ",a,,b" = ["a", "b"]),
   ("concatWith", String.concatWith ", " ["a", "", "b"] = "a, , b"),
   ("search", String.isSubstring "" "" andalso String.isSuffix "bc" "abc" andalso not (String.isPrefix "abcd" "abc")),
   ("bounds", raises ("Subscript", fn () => String.extract ("abc", 4, NONE))),
   ("order", String.compare ("ab", "b") = LESS andalso String.collate Char.compare ("ab", "a") = GREATER),
   ("escapes", String.toString "\"\\\n\001\200" = "\\\"\\\\\\n\\^A\\200" andalso Char.toCString #"\200" = "\\310"),
   ("unescape", String.fromString "a\\065\\u0042\\^A\\ \n \\z" = SOME "aAB\001z" andalso String.fromString "\\q" = NONE),
   ("gaps", map String.fromString ["\\ \\", "\\ \\\^D", "\\ a", ""] = [SOME "", SOME "", NONE, SOME ""]),
   ("C", String.fromCString "\\101\\x42\\?" = SOME "AB?"),
   ("pad", StringCvt.padLeft #"0" 3 "7" = "007" andalso StringCvt.padRight #" " 1 "ab" = "ab"),
   ("bool", map Bool.fromString [" true!", "fals"] = [SOME true, NONE]),
   ("pieces", map Substring.string (Substring.fields comma part) = ["a", "", "bc", ""]),
   ("position", strings (Substring.position "bc" part) = ("a,,", "bc,") andalso
                strings (Substring.position ",." part) = ("a,,bc,", "")),
   ("splitr", strings (Substring.splitr (fn c => c <> #"b") part) = ("a,,b", "c,")),
   ("trim", Substring.string (Substring.trimr 9 part) = "" andalso Substring.isSuffix "c," part),
   ("bytes", Byte.bytesToString (Word8Vector.map (fn b => b + 0w255) (Byte.stringToBytes "IBM")) = "HAL"),
   ("canonical", map OS.Path.mkCanonical ["", "a/./b//../c/", "/..", "../a/../.."] = [".", "a/c", "/", "../.."]),
   ("parent", map OS.Path.getParent ["/", "a", "a/", "a/b", "/a", "..", "."] = ["/", ".", "a/..", "a", "/", "../..", ".."]),
   ("extension", map OS.Path.ext ["a.b/c", ".login", "a.tar.gz", "a."] = [NONE, NONE, SOME "gz", NONE]),
   ("relative",
    map (fn (path, start) => OS.Path.mkRelative {path = path, relativeTo = start})
      [("/a/b", "/a/c"), ("/a/b", "/a/b/"), ("/", "/a/b"), ("a", "/b")] = ["../b", ".", "../..", "a"]),
   ("arcs", OS.Path.fromString "/a//" = {isAbs = true, vol = "", arcs = ["a", "", ""]})]

val () = print "checked\n" (*=> checked *)
