(* provides: Map MAP *)

(* Persistent ordered maps: weight-balanced trees, each with the order of its keys. *)
signature MAP =
sig
  (* A map from keys to values. *)
  type ('k, 'v) map

  (* Raised by `lookup`. *)
  exception NotFound

  (* No entries, in the order of `Value.compare`. *)
  val empty : ('k, 'v) map

  (* No entries, in this order. *)
  val emptyWith : ('k * 'k -> order) -> ('k, 'v) map

  (* One entry. *)
  val singleton : 'k * 'v -> ('k, 'v) map

  (* These entries; the last one of a key counts. *)
  val fromList : ('k * 'v) list -> ('k, 'v) map

  (* Adds an entry, or replaces one. *)
  val insert : ('k, 'v) map * 'k * 'v -> ('k, 'v) map

  (* The same, in the form that a fold needs. *)
  val insert' : ('k * 'v) * ('k, 'v) map -> ('k, 'v) map

  (* Adds an entry, combining any old value with the new one. *)
  val insertWith : ('v * 'v -> 'v) -> ('k, 'v) map * 'k * 'v -> ('k, 'v) map

  (* Removes the key's entry, if there is one. *)
  val remove : ('k, 'v) map * 'k -> ('k, 'v) map

  (* The key's value, if it has one. *)
  val find : ('k, 'v) map * 'k -> 'v option

  (* The key's value. *)
  val lookup : ('k, 'v) map * 'k -> 'v

  (* Whether the key has a value. *)
  val inDomain : ('k, 'v) map * 'k -> bool

  (* The number of entries. *)
  val numItems : ('k, 'v) map -> int

  (* Whether there are none. *)
  val isEmpty : ('k, 'v) map -> bool

  (* The value of the least key. *)
  val first : ('k, 'v) map -> 'v option

  (* The entry of the least key. *)
  val firsti : ('k, 'v) map -> ('k * 'v) option

  (* The entry of the greatest key. *)
  val lasti : ('k, 'v) map -> ('k * 'v) option

  (* The order of the keys. *)
  val order : ('k, 'v) map -> 'k * 'k -> order

  (* The keys, ascending. *)
  val listKeys : ('k, 'v) map -> 'k list

  (* The values, in the order of their keys. *)
  val listItems : ('k, 'v) map -> 'v list

  (* The entries, in that order. *)
  val listItemsi : ('k, 'v) map -> ('k * 'v) list

  (* Folds from the least key. *)
  val foldl : ('v * 'b -> 'b) -> 'b -> ('k, 'v) map -> 'b

  (* The same, with the keys. *)
  val foldli : ('k * 'v * 'b -> 'b) -> 'b -> ('k, 'v) map -> 'b

  (* Folds from the greatest key. *)
  val foldr : ('v * 'b -> 'b) -> 'b -> ('k, 'v) map -> 'b

  (* The same, with the keys. *)
  val foldri : ('k * 'v * 'b -> 'b) -> 'b -> ('k, 'v) map -> 'b

  (* Calls the function on each value. *)
  val app : ('v -> unit) -> ('k, 'v) map -> unit

  (* The same, with the keys. *)
  val appi : ('k * 'v -> unit) -> ('k, 'v) map -> unit

  (* Changes each value. *)
  val map : ('v -> 'w) -> ('k, 'v) map -> ('k, 'w) map

  (* The same, with the keys. *)
  val mapi : ('k * 'v -> 'w) -> ('k, 'v) map -> ('k, 'w) map

  (* Changes each value, or drops its entry. *)
  val mapPartial : ('v -> 'w option) -> ('k, 'v) map -> ('k, 'w) map

  (* The same, with the keys. *)
  val mapPartiali : ('k * 'v -> 'w option) -> ('k, 'v) map -> ('k, 'w) map

  (* The entries that pass the test. *)
  val filter : ('v -> bool) -> ('k, 'v) map -> ('k, 'v) map

  (* The same, with the keys. *)
  val filteri : ('k * 'v -> bool) -> ('k, 'v) map -> ('k, 'v) map

  (* The entries of both, combining the values of a key that both have. *)
  val unionWith : ('v * 'v -> 'v) -> ('k, 'v) map * ('k, 'v) map -> ('k, 'v) map

  (* The same, with the keys. *)
  val unionWithi : ('k * 'v * 'v -> 'v) -> ('k, 'v) map * ('k, 'v) map -> ('k, 'v) map

  (* The keys that both have, with their values combined. *)
  val intersectWith : ('v * 'w -> 'x) -> ('k, 'v) map * ('k, 'w) map -> ('k, 'x) map

  (* The same, with the keys. *)
  val intersectWithi : ('k * 'v * 'w -> 'x) -> ('k, 'v) map * ('k, 'w) map -> ('k, 'x) map
end

structure Map : MAP =
struct
  exception NotFound

  local
    datatype ('k, 'v) tree = Leaf | Node of int * ('k, 'v) tree * 'k * 'v * ('k, 'v) tree
    datatype ('k, 'v) ordered = Map of ('k * 'k -> order) * ('k, 'v) tree

    fun size (Leaf : _ tree) : int = 0
      | size (Node (count, _, _, _, _)) = count

    fun node (left : _ tree, key : 'k, value : 'v, right : _ tree) : _ tree =
      Node (size left + size right + 1, left, key, value, right)

    fun rotateLeft (a : _ tree, key : 'k, value : 'v, Node (_, inner, k, v, d) : _ tree) : _ tree =
          (case inner of
             Node (count, b, j, u, c) =>
               if count >= 2 * size d then node (node (a, key, value, b), j, u, node (c, k, v, d))
               else node (node (a, key, value, inner), k, v, d)
           | Leaf => node (node (a, key, value, Leaf), k, v, d))
      | rotateLeft parts = node parts

    fun rotateRight (Node (_, a, k, v, inner) : _ tree, key : 'k, value : 'v, d : _ tree) : _ tree =
          (case inner of
             Node (count, b, j, u, c) =>
               if count >= 2 * size a then node (node (a, k, v, b), j, u, node (c, key, value, d))
               else node (a, k, v, node (inner, key, value, d))
           | Leaf => node (a, k, v, node (Leaf, key, value, d)))
      | rotateRight parts = node parts

    (* Neither side may outweigh the other three times; one has just gained or lost an item. *)
    fun balance (left : _ tree, key : 'k, value : 'v, right : _ tree) : _ tree =
      let val l = size left and r = size right
      in
        if r > 3 * l andalso r > 1 then rotateLeft (left, key, value, right)
        else if l > 3 * r andalso l > 1 then rotateRight (left, key, value, right)
        else Node (l + r + 1, left, key, value, right)
      end

    fun put (_ : _, Leaf : _ tree, key : 'k, value : 'v) : _ tree = Node (1, Leaf, key, value, Leaf)
      | put (compare, Node (count, left, k, v, right), key, value) =
          case compare (key, k) of
            LESS => balance (put (compare, left, key, value), k, v, right)
          | GREATER => balance (left, k, v, put (compare, right, key, value))
          | EQUAL => Node (count, left, key, value, right)

    fun get (_ : _, Leaf : _ tree, _ : 'k) : 'v option = NONE
      | get (compare, Node (_, left, k, v, right), key) =
          case compare (key, k) of
            LESS => get (compare, left, key)
          | GREATER => get (compare, right, key)
          | EQUAL => SOME v

    fun leftmost (Leaf : _ tree) : ('k * 'v) option = NONE
      | leftmost (Node (_, Leaf, k, v, _)) = SOME (k, v)
      | leftmost (Node (_, left, _, _, _)) = leftmost left

    fun rightmost (Leaf : _ tree) : ('k * 'v) option = NONE
      | rightmost (Node (_, _, k, v, Leaf)) = SOME (k, v)
      | rightmost (Node (_, _, _, _, right)) = rightmost right

    fun without (_ : _, Leaf : _ tree, _ : 'k) : _ tree = Leaf
      | without (compare, Node (_, left, k, v, right), key) =
          case compare (key, k) of
            LESS => balance (without (compare, left, key), k, v, right)
          | GREATER => balance (left, k, v, without (compare, right, key))
          | EQUAL =>
              case leftmost right of
                SOME (next, value) => balance (left, next, value, without (compare, right, next))
              | NONE => left

    fun ascend (_ : _, sum : 'b, Leaf : _ tree) : 'b = sum
      | ascend (f, sum, Node (_, left, k, v, right)) = ascend (f, f (k, v, ascend (f, sum, left)), right)

    fun descend (_ : _, sum : 'b, Leaf : _ tree) : 'b = sum
      | descend (f, sum, Node (_, left, k, v, right)) = descend (f, f (k, v, descend (f, sum, right)), left)

    fun relabel (_ : _, Leaf : _ tree) : _ tree = Leaf
      | relabel (f, Node (count, left, k, v, right)) =
          Node (count, relabel (f, left), k, f (k, v), relabel (f, right))
  in
    type ('k, 'v) map = ('k, 'v) ordered

    fun emptyWith (compare : 'k * 'k -> order) : _ map = Map (compare, Leaf)
    val empty = emptyWith Value.compare
    fun order (Map (compare, _) : _ map) : 'k * 'k -> order = compare

    fun numItems (Map (_, tree) : _ map) : int = size tree
    fun isEmpty (items : _ map) : bool = numItems items = 0

    fun insert (Map (compare, tree) : _ map, key : 'k, value : 'v) : _ map =
      Map (compare, put (compare, tree, key, value))

    fun insert' ((key, value) : 'k * 'v, items : _ map) : _ map = insert (items, key, value)
    fun remove (Map (compare, tree) : _ map, key : 'k) : _ map = Map (compare, without (compare, tree, key))
    fun singleton (key : 'k, value : 'v) : _ map = insert (empty, key, value)
    fun fromList (pairs : ('k * 'v) list) : _ map = foldl insert' empty pairs

    fun find (Map (compare, tree) : _ map, key : 'k) : 'v option = get (compare, tree, key)

    fun lookup (items : _ map, key : 'k) : 'v =
      case find (items, key) of SOME value => value | NONE => raise NotFound

    fun inDomain (items : _ map, key : 'k) : bool = case find (items, key) of SOME _ => true | NONE => false
    fun firsti (Map (_, tree) : _ map) : ('k * 'v) option = leftmost tree
    fun lasti (Map (_, tree) : _ map) : ('k * 'v) option = rightmost tree
    fun first (items : _ map) : 'v option = case firsti items of SOME (_, value) => SOME value | NONE => NONE

    fun insertWith (combine : 'v * 'v -> 'v) (items : _ map, key : 'k, value : 'v) : _ map =
      insert (items, key, case find (items, key) of SOME old => combine (old, value) | NONE => value)

    fun foldli (f : 'k * 'v * 'b -> 'b) (initial : 'b) (Map (_, tree) : _ map) : 'b =
      ascend (f, initial, tree)

    fun foldri (f : 'k * 'v * 'b -> 'b) (initial : 'b) (Map (_, tree) : _ map) : 'b =
      descend (f, initial, tree)

    fun foldl (f : 'v * 'b -> 'b) (initial : 'b) (items : _ map) : 'b =
      foldli (fn (_, v, sum) => f (v, sum)) initial items

    fun foldr (f : 'v * 'b -> 'b) (initial : 'b) (items : _ map) : 'b =
      foldri (fn (_, v, sum) => f (v, sum)) initial items

    fun appi (f : 'k * 'v -> unit) (items : _ map) : unit =
      foldli (fn (k, v, _) => ignore (f (k, v))) () items

    fun app (f : 'v -> unit) (items : _ map) : unit = appi (f o #2) items
    fun mapi (f : 'k * 'v -> 'w) (Map (compare, tree) : _ map) : _ map = Map (compare, relabel (f, tree))
    fun map (f : 'v -> 'w) (items : _ map) : _ map = mapi (f o #2) items

    fun listItemsi (items : _ map) : ('k * 'v) list = foldri (fn (k, v, rest) => (k, v) :: rest) [] items
    fun listKeys (items : _ map) : 'k list = foldri (fn (k, _, rest) => k :: rest) [] items
    fun listItems (items : _ map) : 'v list = foldr op :: [] items

    fun mapPartiali (f : 'k * 'v -> 'w option) (items : _ map) : _ map =
      let fun keep (k, v, kept) = case f (k, v) of SOME value => insert (kept, k, value) | NONE => kept
      in foldli keep (emptyWith (order items)) items end

    fun mapPartial (f : 'v -> 'w option) (items : _ map) : _ map = mapPartiali (f o #2) items

    fun filteri (test : 'k * 'v -> bool) (items : _ map) : _ map =
      mapPartiali (fn (k, v) => if test (k, v) then SOME v else NONE) items

    fun filter (test : 'v -> bool) (items : _ map) : _ map = filteri (test o #2) items

    (* The smaller map goes into the larger. *)
    fun unionWithi (combine : 'k * 'v * 'v -> 'v) (left : _ map, right : _ map) : _ map =
      if numItems left >= numItems right then
        foldli (fn (k, v, sum) => insertWith (fn (l, r) => combine (k, l, r)) (sum, k, v)) left right
      else unionWithi (fn (k, r, l) => combine (k, l, r)) (right, left)

    fun intersectWithi (combine : 'k * 'v * 'w -> 'x) (left : _ map, right : _ map) : _ map =
      if numItems left <= numItems right then
        mapPartiali (fn (k, l) => case find (right, k) of SOME r => SOME (combine (k, l, r)) | NONE => NONE)
          left
      else intersectWithi (fn (k, r, l) => combine (k, l, r)) (right, left)

    fun unionWith (combine : 'v * 'v -> 'v) (maps : _ map * _ map) : _ map =
      unionWithi (fn (_, l, r) => combine (l, r)) maps

    fun intersectWith (combine : 'v * 'w -> 'x) (maps : _ map * _ map) : _ map =
      intersectWithi (fn (_, l, r) => combine (l, r)) maps
  end
end
