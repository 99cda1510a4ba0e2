(* provides: TraversalFn *)

(* What vectors, arrays and slices have in common. *)
functor TraversalFn (val length : 's -> int val sub : 's * int -> 'a) =
struct
  val length = length and sub = sub

  fun foldli (f : int * 'a * 'b -> 'b) (initial : 'b) (items : 's) : 'b =
    let val count = length items
        fun from (i, sum) = if i < count then from (i + 1, f (i, sub (items, i), sum)) else sum
    in from (0, initial) end

  fun foldl (f : 'a * 'b -> 'b) (initial : 'b) (items : 's) : 'b =
    let val count = length items
        fun from (i, sum) = if i < count then from (i + 1, f (sub (items, i), sum)) else sum
    in from (0, initial) end

  fun foldri (f : int * 'a * 'b -> 'b) (initial : 'b) (items : 's) : 'b =
    let fun from (i, sum) = if i >= 0 then from (i - 1, f (i, sub (items, i), sum)) else sum
    in from (length items - 1, initial) end

  fun foldr (f : 'a * 'b -> 'b) (initial : 'b) (items : 's) : 'b =
    foldri (fn (_, x, sum) => f (x, sum)) initial items

  fun appi (f : int * 'a -> unit) (items : 's) : unit = foldli (fn (i, x, _) => (f (i, x); ())) () items
  fun app (f : 'a -> unit) (items : 's) : unit = foldl (fn (x, _) => (f x; ())) () items

  fun findi (test : int * 'a -> bool) (items : 's) : (int * 'a) option =
    let fun from i =
          if i = length items then NONE
          else let val x = sub (items, i) in if test (i, x) then SOME (i, x) else from (i + 1) end
    in from 0 end

  fun find (test : 'a -> bool) (items : 's) : 'a option =
    case findi (fn (_, x) => test x) items of SOME (_, x) => SOME x | NONE => NONE

  fun exists (test : 'a -> bool) (items : 's) : bool =
    let fun from i = i < length items andalso (test (sub (items, i)) orelse from (i + 1)) in from 0 end

  fun all (test : 'a -> bool) (items : 's) : bool =
    let fun from i = i = length items orelse test (sub (items, i)) andalso from (i + 1) in from 0 end

  fun collate (compare : 'a * 'a -> order) (left : 's, right : 's) : order =
    let fun from i =
          if i = length left then if i = length right then EQUAL else LESS
          else if i = length right then GREATER
          else case compare (sub (left, i), sub (right, i)) of EQUAL => from (i + 1) | unequal => unequal
    in from 0 end
end
