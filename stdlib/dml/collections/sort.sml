(* provides: Sort ListMergeSort LIST_SORT SORT *)

(* Stable merge sorts. *)
signature SORT =
sig
  (* Sorts in this order. *)
  val sort : ('a * 'a -> order) -> 'a list -> 'a list

  (* Sorts in the order of `Value.compare`. *)
  val ascending : 'a list -> 'a list

  (* Sorts by a key, which is computed once for each item. *)
  val by : ('a -> 'k) -> 'a list -> 'a list

  (* Sorts, and keeps the first of equal items. *)
  val unique : ('a * 'a -> order) -> 'a list -> 'a list

  (* Sorts in place. *)
  val array : ('a * 'a -> order) -> 'a array -> unit
end

signature LIST_SORT =
sig
  (* Sorts by a test of whether the first item belongs after the second, as in SML/NJ's library. *)
  val sort : ('a * 'a -> bool) -> 'a list -> 'a list

  (* As `Sort.unique`. *)
  val uniqueSort : ('a * 'a -> order) -> 'a list -> 'a list

  (* Whether no item belongs after the next. *)
  val sorted : ('a * 'a -> bool) -> 'a list -> bool
end

local
  fun mergeSort (after : 'a * 'a -> bool, items : 'a list) : 'a list =
    let fun merge (left as x :: xs, right as y :: ys) =
              if after (x, y) then y :: merge (left, ys) else x :: merge (xs, right)
          | merge ([], right) = right
          | merge (left, []) = left
        fun pairs (x :: y :: rest) = (if after (x, y) then [y, x] else [x, y]) :: pairs rest
          | pairs short = [short]
        fun pass (left :: right :: runs) = merge (left, right) :: pass runs
          | pass short = short
        fun finish [run] = run
          | finish runs = finish (pass runs)
    in finish (pairs items) end

  fun distinct (compare : 'a * 'a -> order, x :: y :: rest : 'a list) : 'a list =
        if compare (x, y) = EQUAL then distinct (compare, x :: rest) else x :: distinct (compare, y :: rest)
    | distinct (_, short) = short
in
  structure Sort : SORT =
  struct
    fun sort (compare : 'a * 'a -> order) (items : 'a list) : 'a list =
      mergeSort (fn (x, y) => compare (x, y) = GREATER, items)

    fun by (key : 'a -> 'k) (items : 'a list) : 'a list =
      let fun after ((left, _), (right, _)) = Value.compare (left, right) = GREATER
      in map #2 (mergeSort (after, map (fn x => (key x, x)) items)) end

    fun ascending (items : 'a list) : 'a list = sort Value.compare items

    fun unique (compare : 'a * 'a -> order) (items : 'a list) : 'a list =
      distinct (compare, sort compare items)

    fun array (compare : 'a * 'a -> order) (items : 'a array) : unit =
      let fun put (x, i) = (Array.update (items, i, x); i + 1)
      in ignore (foldl put 0 (sort compare (Array.foldr op :: [] items))) end
  end

  structure ListMergeSort : LIST_SORT =
  struct
    fun sort (after : 'a * 'a -> bool) (items : 'a list) : 'a list = mergeSort (after, items)
    val uniqueSort = Sort.unique

    fun sorted (after : 'a * 'a -> bool) (x :: (rest as y :: _) : 'a list) : bool =
          not (after (x, y)) andalso sorted after rest
      | sorted _ _ = true
  end
end
