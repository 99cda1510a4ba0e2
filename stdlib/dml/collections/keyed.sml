(* provides: ORD_KEY LibBase RedBlackMapFn BinaryMapFn RedBlackSetFn BinarySetFn *)

(* Map and Set under the names and conventions of the SML/NJ library. *)
signature ORD_KEY =
sig
  type ord_key
  val compare : ord_key * ord_key -> order
end

structure LibBase = struct exception NotFound = Map.NotFound end

functor BinaryMapFn (Key : ORD_KEY) =
struct
  structure Key = Key
  open Map

  val empty = emptyWith Key.compare
  fun singleton (key : Key.ord_key, value : 'v) : _ map = insert (empty, key, value)
  fun fromList (pairs : (Key.ord_key * 'v) list) : _ map = List.foldl insert' empty pairs
  fun remove (items : _ map, key : Key.ord_key) : _ map * 'v = (Map.remove (items, key), lookup (items, key))

  type 'v map = (Key.ord_key, 'v) map
end

functor BinarySetFn (Key : ORD_KEY) =
struct
  structure Key = Key
  open Set

  val empty = emptyWith Key.compare
  fun singleton (item : Key.ord_key) : _ set = add (empty, item)
  fun fromList (items : Key.ord_key list) : _ set = addList (empty, items)
  val subtract = remove
  fun delete (set : _ set, item : Key.ord_key) : _ set =
    if member (set, item) then remove (set, item) else raise LibBase.NotFound

  type item = Key.ord_key
  type set = item set
end

functor RedBlackMapFn (Key : ORD_KEY) = BinaryMapFn (Key)
functor RedBlackSetFn (Key : ORD_KEY) = BinarySetFn (Key)
