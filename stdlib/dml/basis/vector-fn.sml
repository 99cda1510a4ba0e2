(* provides: VectorFn *)

(* Vectors are built from lists, not through an array, so that building one is never an effect. *)
functor VectorFn (val length : 'v -> int val sub : 'v * int -> 'a val fromList : 'a list -> 'v) =
struct
  local structure Traversal = TraversalFn (val length = length val sub = sub) in open Traversal end

  val maxLen = 0x7FFFFFFF
  val fromList = fromList

  fun tabulate (count : int, f : int -> 'a) : 'v =
    let fun from (i, done) = if i < count then from (i + 1, f i :: done) else fromList (rev done)
    in if count < 0 orelse count > maxLen then raise Size else from (0, []) end

  fun mapi (f : int * 'a -> 'b) (items : 'v) : 'w = tabulate (length items, fn i => f (i, sub (items, i)))
  fun map (f : 'a -> 'b) (items : 'v) : 'w = tabulate (length items, fn i => f (sub (items, i)))

  fun update (items : 'v, index : int, value : 'a) : 'v =
    if index < 0 orelse index >= length items then raise Subscript
    else fromList (foldri (fn (i, x, rest) => (if i = index then value else x) :: rest) [] items)

  fun concat (vectors : 'v list) : 'v =
    let fun joined [] = []
          | joined (items :: others) = foldr op :: (joined others) items
    in fromList (joined vectors) end
end
