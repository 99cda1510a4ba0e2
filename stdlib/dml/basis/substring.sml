(* provides: Substring *)

structure Substring =
struct
  type substring = string * int * int
  type char = char
  type string = string

  local
    val at = _primitive "String.sub"
    val cut = substring
    structure Slice = SliceFn (val length = size val sub = at)

    (* The first index from `i` on, in steps of `step`, that fails the test or is `stop`. *)
    fun skip (test : char -> bool, text : string, i : int, step : int, stop : int) : int =
      if i <> stop andalso test (at (text, i)) then skip (test, text, i + step, step, stop) else i
  in
    val base = Slice.base and full = Slice.full and isEmpty = Slice.isEmpty and extract = Slice.slice
    val slice = Slice.subslice and sub = Slice.sub and getc = Slice.getItem and collate = Slice.collate

    fun substring (text : string, start : int, count : int) : substring = extract (text, start, SOME count)
    fun string (part : substring) : string = cut part
    fun first (part : substring) : char option = if isEmpty part then NONE else SOME (sub (part, 0))

    fun splitAt ((text, start, count) : substring, i : int) : substring * substring =
      if i < 0 orelse i > count then raise Subscript else ((text, start, i), (text, start + i, count - i))

    fun triml (k : int) : substring -> substring =
      if k < 0 then raise Subscript else fn part => #2 (splitAt (part, Int.min (k, #3 part)))

    fun trimr (k : int) : substring -> substring =
      if k < 0 then raise Subscript else fn part => #1 (splitAt (part, Int.max (0, #3 part - k)))

    fun splitl (test : char -> bool) (part as (text, start, count) : substring) : substring * substring =
      splitAt (part, skip (test, text, start, 1, start + count) - start)

    fun splitr (test : char -> bool) (part as (text, start, count) : substring) : substring * substring =
      splitAt (part, skip (test, text, start + count - 1, ~1, start - 1) + 1 - start)

    fun takel (test : char -> bool) (part : substring) : substring = #1 (splitl test part)
    fun dropl (test : char -> bool) (part : substring) : substring = #2 (splitl test part)
    fun taker (test : char -> bool) (part : substring) : substring = #2 (splitr test part)
    fun dropr (test : char -> bool) (part : substring) : substring = #1 (splitr test part)

    fun position (wanted : string) (part as (text, start, count) : substring) : substring * substring =
      let val found = _primitive "String.find" (text, wanted, start) - start
      in splitAt (part, if found >= 0 andalso found + size wanted <= count then found else count) end

    fun span ((text, start, _) : substring, (other, from, count) : substring) : substring =
      if text = other andalso start <= from + count then (text, start, from + count - start) else raise Span

    fun isPrefix (wanted : string) ((text, start, count) : substring) : bool =
      size wanted <= count andalso cut (text, start, size wanted) = wanted

    fun isSuffix (wanted : string) (part : substring) : bool =
      isPrefix wanted (triml (Int.max (0, #3 part - size wanted)) part)

    fun isSubstring (wanted : string) (part : substring) : bool = String.isSubstring wanted (cut part)
    fun compare (left : substring, right : substring) : order = String.compare (cut left, cut right)

    fun fields (isDelimiter : char -> bool) (part : substring) : substring list =
      let val (field, rest) = splitl (not o isDelimiter) part
      in field :: (if isEmpty rest then [] else fields isDelimiter (triml 1 rest)) end

    fun tokens (isDelimiter : char -> bool) (part : substring) : substring list =
      List.filter (not o isEmpty) (fields isDelimiter part)

    fun translate (f : char -> string) (part : substring) : string = String.translate f (cut part)

    fun concatWith (separator : string) (parts : substring list) : string =
      String.concatWith separator (map cut parts)

    fun concat (parts : substring list) : string = String.concat (map cut parts)
    fun explode (part : substring) : char list = String.explode (cut part)

    val size = Slice.length and app = Slice.app and foldl = Slice.foldl and foldr = Slice.foldr
  end
end
