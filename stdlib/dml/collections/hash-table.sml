(* provides: HashTable HASH_TABLE *)

(* Mutable hash tables, with a list in each bucket. *)
signature HASH_TABLE =
sig
  (* A table from keys to values. *)
  type ('k, 'v) hash_table

  (* Raised by `lookup`. *)
  exception NotFound

  (* An empty table that uses `Value.hash` and `=`. *)
  val new : unit -> ('k, 'v) hash_table

  (* An empty table with this hash and this equality. *)
  val newWith : ('k -> int) * ('k * 'k -> bool) -> ('k, 'v) hash_table

  (* Adds an entry, or replaces one. *)
  val insert : ('k, 'v) hash_table * 'k * 'v -> unit

  (* Removes an entry, and gives its value. *)
  val remove : ('k, 'v) hash_table * 'k -> 'v option

  (* Removes every entry. *)
  val clear : ('k, 'v) hash_table -> unit

  (* The key's value, if it has one. *)
  val find : ('k, 'v) hash_table * 'k -> 'v option

  (* The key's value. *)
  val lookup : ('k, 'v) hash_table * 'k -> 'v

  (* Whether the key has a value. *)
  val inDomain : ('k, 'v) hash_table * 'k -> bool

  (* The number of entries. *)
  val numItems : ('k, 'v) hash_table -> int

  (* Folds over the entries, in an arbitrary order that is the same in every run. *)
  val foldi : ('k * 'v * 'b -> 'b) -> 'b -> ('k, 'v) hash_table -> 'b

  (* Calls the function on each entry. *)
  val appi : ('k * 'v -> unit) -> ('k, 'v) hash_table -> unit

  (* The entries. *)
  val listItemsi : ('k, 'v) hash_table -> ('k * 'v) list

  (* The keys. *)
  val listKeys : ('k, 'v) hash_table -> 'k list

  (* The values. *)
  val listItems : ('k, 'v) hash_table -> 'v list
end

structure HashTable : HASH_TABLE =
struct
  exception NotFound

  local
    datatype ('k, 'v) bucket = Vacant | Entry of int * 'k * 'v * ('k, 'v) bucket
    datatype ('k, 'v) table = Table of ('k -> int) * ('k * 'k -> bool) * int ref * ('k, 'v) bucket array ref

    val sub = _primitive "Array.sub" and update = _primitive "Array.update"
    val width = _primitive "Array.length"

    (* An odd number of buckets spreads codes that differ only in their high bits. *)
    fun vacant (count : int) : _ bucket array = _primitive "Array.array" (count, Vacant)
    val fewest = 7

    fun search (_ : _, _ : int, _ : 'k, Vacant : _ bucket) : 'v option = NONE
      | search (same, code, key, Entry (c, k, v, rest)) =
          if c = code andalso same (k, key) then SOME v else search (same, code, key, rest)

    fun without (_ : _, _ : int, _ : 'k, Vacant : _ bucket) : _ bucket = Vacant
      | without (same, code, key, Entry (c, k, v, rest)) =
          if c = code andalso same (k, key) then rest else Entry (c, k, v, without (same, code, key, rest))

    fun fold (f : int * 'k * 'v * 'b -> 'b, initial : 'b, buckets : _ bucket array) : 'b =
      let fun from (i, Entry (c, k, v, rest), sum) = from (i, rest, f (c, k, v, sum))
            | from (i, Vacant, sum) = if i < width buckets then from (i + 1, sub (buckets, i), sum) else sum
      in from (0, Vacant, initial) end

    fun push (code : int, key : 'k, value : 'v, buckets : _ bucket array) : _ bucket array =
      let val i = code mod width buckets
      in update (buckets, i, Entry (code, key, value, sub (buckets, i))); buckets end
  in
    type ('k, 'v) hash_table = ('k, 'v) table

    fun newWith (hash : 'k -> int, same : 'k * 'k -> bool) : _ table =
      Table (hash, same, ref 0, ref (vacant fewest))

    fun new () : _ table = newWith (Value.hash, op =)

    fun numItems (Table (_, _, count, _) : _ table) : int = !count
    fun clear (Table (_, _, count, store) : _ table) : unit = (count := 0; store := vacant fewest)

    fun find (Table (hash, same, _, store) : _ table, key : 'k) : 'v option =
      let val code = hash key val buckets = !store
      in search (same, code, key, sub (buckets, code mod width buckets)) end

    fun lookup (table : _ table, key : 'k) : 'v =
      case find (table, key) of SOME value => value | NONE => raise NotFound

    fun inDomain (table : _ table, key : 'k) : bool = case find (table, key) of SOME _ => true | NONE => false

    fun insert (Table (hash, same, count, store) : _ table, key : 'k, value : 'v) : unit =
      let val code = hash key
          val buckets = !store
          val i = code mod width buckets
          val bucket = sub (buckets, i)
      in
        case search (same, code, key, bucket) of
          SOME _ => update (buckets, i, Entry (code, key, value, without (same, code, key, bucket)))
        | NONE =>
            ( update (buckets, i, Entry (code, key, value, bucket))
            ; count := !count + 1
            ; if !count > width buckets then store := fold (push, vacant (2 * width buckets + 3), buckets)
              else () )
      end

    fun remove (Table (hash, same, count, store) : _ table, key : 'k) : 'v option =
      let val code = hash key
          val buckets = !store
          val i = code mod width buckets
      in
        case search (same, code, key, sub (buckets, i)) of
          NONE => NONE
        | found =>
            (update (buckets, i, without (same, code, key, sub (buckets, i))); count := !count - 1; found)
      end

    fun foldi (f : 'k * 'v * 'b -> 'b) (initial : 'b) (Table (_, _, _, store) : _ table) : 'b =
      fold (fn (_, k, v, sum) => f (k, v, sum), initial, !store)

    fun appi (f : 'k * 'v -> unit) (table : _ table) : unit =
      foldi (fn (k, v, _) => ignore (f (k, v))) () table

    fun listItemsi (table : _ table) : ('k * 'v) list = foldi (fn (k, v, rest) => (k, v) :: rest) [] table
    fun listKeys (table : _ table) : 'k list = map #1 (listItemsi table)
    fun listItems (table : _ table) : 'v list = map #2 (listItemsi table)
  end
end
