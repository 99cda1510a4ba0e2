(* provides: Set SET *)

(* Persistent ordered sets: maps whose values say nothing. *)
signature SET =
sig
  (* A set of items. *)
  type 'a set

  (* No items, in the order of `Value.compare`. *)
  val empty : 'a set

  (* No items, in this order. *)
  val emptyWith : ('a * 'a -> order) -> 'a set

  (* One item. *)
  val singleton : 'a -> 'a set

  (* These items. *)
  val fromList : 'a list -> 'a set

  (* Adds an item. *)
  val add : 'a set * 'a -> 'a set

  (* The same, in the form that a fold needs. *)
  val add' : 'a * 'a set -> 'a set

  (* Adds several. *)
  val addList : 'a set * 'a list -> 'a set

  (* Removes an item, if it is there. *)
  val remove : 'a set * 'a -> 'a set

  (* Whether it is there. *)
  val member : 'a set * 'a -> bool

  (* The number of items. *)
  val numItems : 'a set -> int

  (* Whether there are none. *)
  val isEmpty : 'a set -> bool

  (* The least item. Raises Empty if there is none. *)
  val minItem : 'a set -> 'a

  (* The greatest item. Raises Empty if there is none. *)
  val maxItem : 'a set -> 'a

  (* Whether the second has every item of the first. *)
  val isSubset : 'a set * 'a set -> bool

  (* Whether they have the same items. *)
  val equal : 'a set * 'a set -> bool

  (* Orders two sets as their ascending lists. *)
  val compare : 'a set * 'a set -> order

  (* The items of either. *)
  val union : 'a set * 'a set -> 'a set

  (* The items of both. *)
  val intersection : 'a set * 'a set -> 'a set

  (* The items of the first that the second lacks. *)
  val difference : 'a set * 'a set -> 'a set

  (* The items, ascending. *)
  val toList : 'a set -> 'a list

  (* The same. *)
  val listItems : 'a set -> 'a list

  (* Folds from the least item. *)
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a set -> 'b

  (* Folds from the greatest item. *)
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a set -> 'b

  (* Calls the function on each item. *)
  val app : ('a -> unit) -> 'a set -> unit

  (* The set of the results, in the same order. *)
  val map : ('a -> 'a) -> 'a set -> 'a set

  (* The items that pass the test. *)
  val filter : ('a -> bool) -> 'a set -> 'a set

  (* Those that pass, and those that do not. *)
  val partition : ('a -> bool) -> 'a set -> 'a set * 'a set

  (* The least item that passes. *)
  val find : ('a -> bool) -> 'a set -> 'a option

  (* Whether some item passes. *)
  val exists : ('a -> bool) -> 'a set -> bool

  (* Whether every item passes. *)
  val all : ('a -> bool) -> 'a set -> bool
end

structure Set : SET =
struct
  type 'a set = ('a, unit) Map.map

  val empty = Map.empty and emptyWith = Map.emptyWith
  val isEmpty = Map.isEmpty and numItems = Map.numItems and member = Map.inDomain and remove = Map.remove
  val listItems = Map.listKeys and toList = Map.listKeys

  fun add (set : 'a set, item : 'a) : 'a set = Map.insert (set, item, ())
  fun add' (item : 'a, set : 'a set) : 'a set = add (set, item)
  fun addList (set : 'a set, items : 'a list) : 'a set = foldl add' set items
  fun singleton (item : 'a) : 'a set = add (empty, item)
  fun fromList (items : 'a list) : 'a set = addList (empty, items)

  fun minItem (set : 'a set) : 'a = case Map.firsti set of SOME (item, _) => item | NONE => raise Empty
  fun maxItem (set : 'a set) : 'a = case Map.lasti set of SOME (item, _) => item | NONE => raise Empty

  fun find (test : 'a -> bool) (set : 'a set) : 'a option = List.find test (toList set)
  fun exists (test : 'a -> bool) (set : 'a set) : bool = List.exists test (toList set)
  fun all (test : 'a -> bool) (set : 'a set) : bool = List.all test (toList set)
  fun filter (test : 'a -> bool) (set : 'a set) : 'a set = Map.filteri (test o #1) set

  fun union (sets : 'a set * 'a set) : 'a set = Map.unionWith ignore sets
  fun intersection (sets : 'a set * 'a set) : 'a set = Map.intersectWith ignore sets

  fun difference (left : 'a set, right : 'a set) : 'a set =
    filter (fn item => not (member (right, item))) left

  fun partition (test : 'a -> bool) (set : 'a set) : 'a set * 'a set =
    let val kept = filter test set in (kept, difference (set, kept)) end

  fun isSubset (left : 'a set, right : 'a set) : bool = all (fn item => member (right, item)) left

  fun compare (left : 'a set, right : 'a set) : order =
    List.collate (Map.order left) (toList left, toList right)

  fun equal (sets : 'a set * 'a set) : bool = compare sets = EQUAL

  fun foldl (f : 'a * 'b -> 'b) (initial : 'b) (set : 'a set) : 'b =
    Map.foldli (fn (x, _, sum) => f (x, sum)) initial set

  fun foldr (f : 'a * 'b -> 'b) (initial : 'b) (set : 'a set) : 'b =
    Map.foldri (fn (x, _, sum) => f (x, sum)) initial set

  fun app (f : 'a -> unit) (set : 'a set) : unit = Map.appi (f o #1) set

  fun map (f : 'a -> 'a) (set : 'a set) : 'a set =
    foldl (fn (x, done) => add (done, f x)) (emptyWith (Map.order set)) set
end
