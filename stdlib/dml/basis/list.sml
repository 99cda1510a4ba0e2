(* provides: List *)

structure List =
struct
  datatype list = datatype list
  exception Empty = Empty

  val op @ = op @ and null = null and hd = hd and tl = tl and length = length and rev = rev
  val map = map and app = app and foldl = foldl and foldr = foldr
  val nth = _primitive "List.nth"

  fun last ([x] : 'a list) : 'a = x
    | last (_ :: xs) = last xs
    | last [] = raise Empty

  fun getItem ([] : 'a list) : ('a * 'a list) option = NONE
    | getItem (x :: xs) = SOME (x, xs)

  (* The count is tested first, so as not to wait for more of a stream than is asked for. *)
  fun take (items : 'a list, count : int) : 'a list =
    if count > 0 then case items of x :: xs => x :: take (xs, count - 1) | [] => raise Subscript
    else if count = 0 then []
    else raise Subscript

  fun drop (items : 'a list, count : int) : 'a list =
    if count > 0 then case items of _ :: xs => drop (xs, count - 1) | [] => raise Subscript
    else if count = 0 then items
    else raise Subscript

  fun revAppend ([] : 'a list, back : 'a list) : 'a list = back
    | revAppend (x :: xs, back) = revAppend (xs, x :: back)

  fun concat ([] : 'a list list) : 'a list = []
    | concat (xs :: rest) = xs @ concat rest

  fun mapPartial (_ : 'a -> 'b option) ([] : 'a list) : 'b list = []
    | mapPartial f (x :: xs) = case f x of SOME y => y :: mapPartial f xs | NONE => mapPartial f xs

  fun find (_ : 'a -> bool) ([] : 'a list) : 'a option = NONE
    | find test (x :: xs) = if test x then SOME x else find test xs

  fun filter (_ : 'a -> bool) ([] : 'a list) : 'a list = []
    | filter test (x :: xs) = if test x then x :: filter test xs else filter test xs

  fun partition (test : 'a -> bool) (items : 'a list) : 'a list * 'a list =
    let fun deal ([], yes, no) = (rev yes, rev no)
          | deal (x :: xs, yes, no) = if test x then deal (xs, x :: yes, no) else deal (xs, yes, x :: no)
    in deal (items, [], []) end

  fun exists (_ : 'a -> bool) ([] : 'a list) : bool = false
    | exists test (x :: xs) = test x orelse exists test xs

  fun all (_ : 'a -> bool) ([] : 'a list) : bool = true
    | all test (x :: xs) = test x andalso all test xs

  fun tabulate (count : int, f : int -> 'a) : 'a list =
    let fun from i = if i < count then f i :: from (i + 1) else []
    in if count < 0 then raise Size else from 0 end

  fun collate (compare : 'a * 'a -> order) (left : 'a list, right : 'a list) : order =
    case (left, right) of
      (x :: xs, y :: ys) => (case compare (x, y) of EQUAL => collate compare (xs, ys) | unequal => unequal)
    | ([], []) => EQUAL
    | ([], _) => LESS
    | (_, []) => GREATER
end
