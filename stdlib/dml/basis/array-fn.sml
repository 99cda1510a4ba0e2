(* provides: ArrayFn *)

(* `pack` turns a plain vector into the kind that goes with these arrays, and `unpack` turns it back. *)
functor ArrayFn (val sub : 'a array * int -> 'a val pack : 'a vector -> 'v val unpack : 'v -> 'a vector) =
struct
  local structure Traversal = TraversalFn (val length = _primitive "Array.length" val sub = sub)
  in open Traversal end

  val maxLen = 0x7FFFFFFF
  val fromList = _primitive "Array.fromList"
  val update = _primitive "Array.update"

  fun array (count : int, initial : 'a) : 'a array =
    if count < 0 orelse count > maxLen then raise Size else _primitive "Array.array" (count, initial)

  fun tabulate (count : int, f : int -> 'a) : 'a array =
    let val items = array (count, 0)
        fun from i = if i < count then (update (items, i, f i); from (i + 1)) else items
    in from 0 end

  fun vector (items : 'a array) : 'v = pack (_primitive "Array.extract" (items, 0, length items))

  fun copy {src : 'a array, dst : 'a array, di : int} : unit =
    _primitive "Array.blit" (src, 0, length src, dst, di)

  fun copyVec {src : 'v, dst : 'a array, di : int} : unit =
    let val items = unpack src
    in _primitive "Array.blit" (items, 0, _primitive "Vector.length" items, dst, di) end

  fun modifyi (f : int * 'a -> 'a) (items : 'a array) : unit =
    appi (fn (i, x) => update (items, i, f (i, x))) items

  fun modify (f : 'a -> 'a) (items : 'a array) : unit = appi (fn (i, x) => update (items, i, f x)) items
end
