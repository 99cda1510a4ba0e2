(* provides: Int8 Int16 Int31 Int32 Int63 Int64 *)

(* The values are ordinary integers, so only these structures' own operations raise Overflow. *)
functor FixedIntFn (val bits : int val largest : int) =
struct
  local
    fun checked (n : int) : int = if n > largest orelse n < ~largest - 1 then raise Overflow else n
  in
    open Int

    val precision = SOME bits and minInt = SOME (~largest - 1) and maxInt = SOME largest
    val fromInt = checked and fromLarge = checked

    fun scan (radix : StringCvt.radix) (next : _) (stream : 's) : (int * 's) option =
      case Int.scan radix next stream of SOME (n, rest) => SOME (checked n, rest) | NONE => NONE

    fun fromString (text : string) : int option = Numeral.scanString (scan Numeral.DEC) text

    fun op + (a : int, b : int) : int = checked (Int.+ (a, b))
    fun op - (a : int, b : int) : int = checked (Int.- (a, b))
    fun op * (a : int, b : int) : int = checked (Int.* (a, b))
    fun op div (a : int, b : int) : int = checked (Int.div (a, b))
    fun quot (a : int, b : int) : int = checked (Int.quot (a, b))
    fun ~ (n : int) : int = checked (Int.~ n)
    fun abs (n : int) : int = checked (Int.abs n)
  end
end

structure Int8 = FixedIntFn (val bits = 8 val largest = 0x7F)
structure Int16 = FixedIntFn (val bits = 16 val largest = 0x7FFF)
structure Int31 = FixedIntFn (val bits = 31 val largest = 0x3FFFFFFF)
structure Int32 = FixedIntFn (val bits = 32 val largest = 0x7FFFFFFF)
structure Int63 = FixedIntFn (val bits = 63 val largest = 0x3FFFFFFFFFFFFFFF)
structure Int64 = FixedIntFn (val bits = 64 val largest = 0x7FFFFFFFFFFFFFFF)
