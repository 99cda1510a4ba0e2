(* provides: Option getOpt isSome valOf *)

fun getOpt (SOME x : 'a option, _ : 'a) : 'a = x
  | getOpt (NONE, default) = default

fun isSome (SOME _ : 'a option) : bool = true
  | isSome NONE = false

fun valOf (SOME x : 'a option) : 'a = x
  | valOf NONE = raise Option

structure Option =
struct
  datatype option = datatype option
  exception Option = Option

  val getOpt = getOpt and isSome = isSome and valOf = valOf

  fun filter (test : 'a -> bool) (x : 'a) : 'a option = if test x then SOME x else NONE

  fun mapPartial (f : 'a -> 'b option) (SOME x : 'a option) : 'b option = f x
    | mapPartial _ NONE = NONE

  fun map (f : 'a -> 'b) (SOME x : 'a option) : 'b option = SOME (f x)
    | map _ NONE = NONE

  fun app (f : 'a -> unit) (SOME x : 'a option) : unit = f x
    | app _ NONE = ()

  fun join (nested : 'a option option) : 'a option = getOpt (nested, NONE)
  fun compose (f : 'b -> 'c, g : 'a -> 'b option) (x : 'a) : 'c option = map f (g x)
  fun composePartial (f : 'b -> 'c option, g : 'a -> 'b option) (x : 'a) : 'c option = mapPartial f (g x)
end
