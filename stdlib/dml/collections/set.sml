(* provides: Set *)

(* Persistent ordered sets: maps whose values say nothing. *)
structure Set =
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
