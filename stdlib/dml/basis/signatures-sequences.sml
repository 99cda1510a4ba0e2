(* provides: LIST OPTION TRAVERSAL VECTOR MONO_VECTOR ARRAY MONO_ARRAY *)

signature LIST =
sig
  datatype list = datatype list
  exception Empty
  val null : 'a list -> bool and length : 'a list -> int and rev : 'a list -> 'a list
  val @ : 'a list * 'a list -> 'a list and revAppend : 'a list * 'a list -> 'a list
  val hd : 'a list -> 'a and tl : 'a list -> 'a list and last : 'a list -> 'a and nth : 'a list * int -> 'a
  val getItem : 'a list -> ('a * 'a list) option and concat : 'a list list -> 'a list
  val take : 'a list * int -> 'a list and drop : 'a list * int -> 'a list
  val app : ('a -> unit) -> 'a list -> unit and map : ('a -> 'b) -> 'a list -> 'b list
  val mapPartial : ('a -> 'b option) -> 'a list -> 'b list and find : ('a -> bool) -> 'a list -> 'a option
  val filter : ('a -> bool) -> 'a list -> 'a list and partition : ('a -> bool) -> 'a list -> 'a list * 'a list
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a list -> 'b and foldr : ('a * 'b -> 'b) -> 'b -> 'a list -> 'b
  val exists : ('a -> bool) -> 'a list -> bool and all : ('a -> bool) -> 'a list -> bool
  val tabulate : int * (int -> 'a) -> 'a list and collate : ('a * 'a -> order) -> 'a list * 'a list -> order
end

signature OPTION =
sig
  datatype option = datatype option
  exception Option
  val getOpt : 'a option * 'a -> 'a and isSome : 'a option -> bool and valOf : 'a option -> 'a
  val filter : ('a -> bool) -> 'a -> 'a option and join : 'a option option -> 'a option
  val app : ('a -> unit) -> 'a option -> unit and map : ('a -> 'b) -> 'a option -> 'b option
  val mapPartial : ('a -> 'b option) -> 'a option -> 'b option
  val compose : ('b -> 'c) * ('a -> 'b option) -> 'a -> 'c option
  val composePartial : ('b -> 'c option) * ('a -> 'b option) -> 'a -> 'c option
end

(* 's is the vector or array, and 'a its items. *)
signature TRAVERSAL =
sig
  val length : 's -> int and sub : 's * int -> 'a
  val appi : (int * 'a -> unit) -> 's -> unit and app : ('a -> unit) -> 's -> unit
  val foldli : (int * 'a * 'b -> 'b) -> 'b -> 's -> 'b and foldri : (int * 'a * 'b -> 'b) -> 'b -> 's -> 'b
  val foldl : ('a * 'b -> 'b) -> 'b -> 's -> 'b and foldr : ('a * 'b -> 'b) -> 'b -> 's -> 'b
  val findi : (int * 'a -> bool) -> 's -> (int * 'a) option and find : ('a -> bool) -> 's -> 'a option
  val exists : ('a -> bool) -> 's -> bool and all : ('a -> bool) -> 's -> bool
  val collate : ('a * 'a -> order) -> 's * 's -> order
end

signature VECTOR =
sig
  include TRAVERSAL
  eqtype 'a vector
  val maxLen : int and fromList : 'a list -> 'a vector and tabulate : int * (int -> 'a) -> 'a vector
  val update : 'a vector * int * 'a -> 'a vector and concat : 'a vector list -> 'a vector
  val mapi : (int * 'a -> 'b) -> 'a vector -> 'b vector and map : ('a -> 'b) -> 'a vector -> 'b vector
end

signature ARRAY =
sig
  include TRAVERSAL
  eqtype 'a array
  val maxLen : int and array : int * 'a -> 'a array and fromList : 'a list -> 'a array
  val tabulate : int * (int -> 'a) -> 'a array and update : 'a array * int * 'a -> unit
  val vector : 'a array -> 'a vector
  val copy : {src : 'a array, dst : 'a array, di : int} -> unit
  val copyVec : {src : 'a vector, dst : 'a array, di : int} -> unit
  val modifyi : (int * 'a -> 'a) -> 'a array -> unit and modify : ('a -> 'a) -> 'a array -> unit
end

signature MONO_VECTOR = VECTOR
signature MONO_ARRAY = ARRAY
