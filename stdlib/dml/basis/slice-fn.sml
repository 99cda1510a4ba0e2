(* provides: SliceFn VectorSliceFn ArraySliceFn *)

(* A slice is a triple: what it is part of, where it starts, and its length. *)
functor SliceFn (val length : 's -> int val sub : 's * int -> 'a) =
struct
  fun base (part : 's * int * int) : 's * int * int = part
  fun full (whole : 's) : 's * int * int = (whole, 0, length whole)
  fun isEmpty ((_, _, count) : 's * int * int) : bool = count = 0

  fun subslice ((whole, start, count) : 's * int * int, skip : int, wanted : int option) : 's * int * int =
    let val kept = case wanted of SOME kept => kept | NONE => count - skip
    in
      if skip < 0 orelse kept < 0 orelse skip + kept > count then raise Subscript
      else (whole, start + skip, kept)
    end

  fun slice (whole : 's, start : int, wanted : int option) : 's * int * int =
    subslice (full whole, start, wanted)

  fun getItem ((whole, start, count) : 's * int * int) : ('a * ('s * int * int)) option =
    if count = 0 then NONE else SOME (sub (whole, start), (whole, start + 1, count - 1))

  local
    fun size ((_, _, count) : 's * int * int) : int = count

    fun item ((whole, start, count) : 's * int * int, i : int) : 'a =
      if i < 0 orelse i >= count then raise Subscript else sub (whole, start + i)

    structure Traversal = TraversalFn (val length = size val sub = item)
  in open Traversal end
end

functor VectorSliceFn (Whole : sig val length : 'v -> int val sub : 'v * int -> 'a
                                   val tabulate : int * (int -> 'a) -> 'v val concat : 'v list -> 'v end) =
struct
  local structure Slice = SliceFn (Whole) in open Slice end

  fun vector (part : _) : 'v = Whole.tabulate (length part, fn i => sub (part, i))
  fun concat (parts : _ list) : 'v = Whole.concat (map vector parts)
  fun mapi (f : int * 'a -> 'b) (part : _) : 'w = Whole.tabulate (length part, fn i => f (i, sub (part, i)))
  fun map (f : 'a -> 'b) (part : _) : 'w = mapi (fn (_, x) => f x) part
end

(* `pack` and `unpack` are as for ArrayFn. *)
functor ArraySliceFn (val sub : 'a array * int -> 'a val pack : 'a vector -> 'v
                      val unpack : 'v -> 'a vector) =
struct
  local structure Slice = SliceFn (val length = _primitive "Array.length" val sub = sub) in open Slice end

  fun update ((whole, start, count) : 'a array * int * int, i : int, value : 'a) : unit =
    if i < 0 orelse i >= count then raise Subscript else _primitive "Array.update" (whole, start + i, value)

  fun vector (part : 'a array * int * int) : 'v = pack (_primitive "Array.extract" part)

  fun copy {src = (whole, start, count) : 'a array * int * int, dst : 'a array, di : int} : unit =
    _primitive "Array.blit" (whole, start, count, dst, di)

  fun copyVec {src = (whole, start, count) : 'v * int * int, dst : 'a array, di : int} : unit =
    _primitive "Array.blit" (unpack whole, start, count, dst, di)

  fun modifyi (f : int * 'a -> 'a) (part : _) : unit = appi (fn (i, x) => update (part, i, f (i, x))) part
  fun modify (f : 'a -> 'a) (part : _) : unit = modifyi (fn (_, x) => f x) part
end
