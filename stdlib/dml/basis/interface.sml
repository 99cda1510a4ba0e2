(* provides: BASIS *)

(* The types of the built-in names, of the Basis and of the collections. The type checker reads this
   in place of their source, which is written for speed and without regard to types.

   'number, 'whole and 'ordered stand for the classes of overloaded names. A structure that is
   specified twice is needed, in its first form, by the standard signatures. *)

signature BASIS =
sig
  type unit = {}
  eqtype int
  eqtype word
  eqtype char
  eqtype string
  type real
  type exn
  type substring
  eqtype 'a vector
  eqtype 'a array

  (* A computation space whose script gives an 'a. *)
  eqtype 'a space

  datatype bool = false | true
  datatype 'a list = nil | op :: of 'a * 'a list
  datatype 'a option = NONE | SOME of 'a
  datatype order = LESS | EQUAL | GREATER
  datatype 'a ref = ref of 'a

  exception Match
  exception Bind
  exception Div
  exception Overflow
  exception Subscript
  exception Size
  exception Chr
  exception Domain
  exception Span
  exception Empty
  exception Option
  exception Fail of string

  (* An operation was given a value of the wrong type. *)
  exception Type of string

  (* A constraint failed outside any space or choice. *)
  exception Unify

  val + : 'number * 'number -> 'number
  val - : 'number * 'number -> 'number
  val * : 'number * 'number -> 'number
  val / : real * real -> real

  (* The quotient, rounded down. *)
  val div : 'whole * 'whole -> 'whole

  (* The remainder, which has the sign of the divisor. *)
  val mod : 'whole * 'whole -> 'whole

  (* Negation. *)
  val ~ : 'number -> 'number
  val abs : 'number -> 'number
  val < : 'ordered * 'ordered -> bool
  val <= : 'ordered * 'ordered -> bool
  val > : 'ordered * 'ordered -> bool
  val >= : 'ordered * 'ordered -> bool

  (* Waits until the store decides whether the two are equal. *)
  val = : ''a * ''a -> bool
  val <> : ''a * ''a -> bool
  val not : bool -> bool

  (* Binds the variable on the left, and gives the value. *)
  val <- : 'a * 'a -> 'a

  (* Unifies the two, and gives the second. *)
  val == : 'a * 'a -> 'a

  (* The content of a reference. *)
  val ! : 'a ref -> 'a
  val := : 'a ref * 'a -> unit

  (* Composition: `(f o g) x` is `f (g x)`. *)
  val o : ('b -> 'c) * ('a -> 'b) -> 'a -> 'c

  (* Evaluates both sides, and gives the first. *)
  val before : 'a * unit -> 'a
  val ignore : 'a -> unit

  (* Reads another source file while compiling. *)
  val use : string -> unit

  (* Joins two strings. *)
  val ^ : string * string -> string

  (* The number of bytes. *)
  val size : string -> int
  val ord : char -> int
  val chr : int -> char
  val str : char -> string
  val concat : string list -> string
  val implode : char list -> string
  val explode : string -> char list

  (* The part with this start and length. *)
  val substring : string * int * int -> string
  val real : int -> real
  val floor : real -> int
  val ceil : real -> int

  (* To the nearest integer, and of two to the even one. *)
  val round : real -> int
  val trunc : real -> int
  val vector : 'a list -> 'a vector
  val exnName : exn -> string

  (* Writes to standard output. *)
  val print : string -> unit

  structure Builtin :
  sig
    datatype status = Failed | Succeeded | Stuck | Alternatives of int
    exception Situated
    exception SysErr of string * int option
    exception Stopped of _
  end

  structure StringCvt :
  sig
    datatype radix = BIN | OCT | DEC | HEX
    datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT
    type ('a, 's) reader = 's -> ('a * 's) option
    type cs
    val padLeft : char -> int -> string -> string
    val padRight : char -> int -> string -> string
    val splitl : (char -> bool) -> (char, 's) reader -> 's -> string * 's
    val takel : (char -> bool) -> (char, 's) reader -> 's -> string
    val dropl : (char -> bool) -> (char, 's) reader -> 's -> 's
    val skipWS : (char, 's) reader -> 's -> 's
    val scanString : ((char, cs) reader -> ('a, cs) reader) -> string -> 'a option
  end

  structure IEEEReal :
  sig
    exception Unordered
    datatype real_order = LESS | EQUAL | GREATER | UNORDERED
    datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
    datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO
    type decimal_approx = {class : float_class, sign : bool, digits : int list, exp : int}
    val getRoundingMode : unit -> rounding_mode
    val setRoundingMode : rounding_mode -> unit
    val toString : decimal_approx -> string
    val fromString : string -> decimal_approx option
    val scan : (char, 's) StringCvt.reader -> (decimal_approx, 's) StringCvt.reader
  end

  structure Int : sig type int = int end
  structure LargeInt : sig type int = int end
  structure Word : sig type word = word end
  structure Word64 : sig eqtype word end
  structure LargeWord : sig type word = Word64.word end
  structure LargeReal : sig type real = real end

  (* All the integer structures work on the one unbounded type. *)
  structure Int : INTEGER where type int = int
  structure Position : INTEGER where type int = int
  structure FixedInt : INTEGER where type int = int
  structure Int8 : INTEGER where type int = int
  structure Int16 : INTEGER where type int = int
  structure Int31 : INTEGER where type int = int
  structure Int32 : INTEGER where type int = int
  structure Int63 : INTEGER where type int = int
  structure Int64 : INTEGER where type int = int
  structure IntInf : INT_INF where type int = int
  structure LargeInt : INT_INF where type int = int

  structure Word8 : WORD
  structure Word : WORD where type word = word
  structure Word32 : WORD where type word = word
  structure Word64 : WORD where type word = Word64.word
  structure LargeWord : WORD where type word = Word64.word
  structure SysWord : WORD where type word = Word64.word

  structure Math : MATH where type real = real
  structure Real : REAL where type real = real
  structure Real64 : REAL where type real = real
  structure LargeReal : REAL where type real = real

  structure Char : CHAR where type char = char and type string = string
  structure String : STRING where type char = char and type string = string

  structure Substring :
    SUBSTRING where type substring = substring and type char = char and type string = string

  structure Vector : VECTOR
  structure Array : ARRAY
  structure VectorSlice : VECTOR_SLICE

  structure ArraySlice :
  sig
    type 'a slice
    val length : 'a slice -> int
    val sub : 'a slice * int -> 'a
    val update : 'a slice * int * 'a -> unit
    val full : 'a array -> 'a slice
    val slice : 'a array * int * int option -> 'a slice
    val subslice : 'a slice * int * int option -> 'a slice
    val base : 'a slice -> 'a array * int * int
    val vector : 'a slice -> 'a vector
    val copy : {src : 'a slice, dst : 'a array, di : int} -> unit
    val copyVec : {src : 'a VectorSlice.slice, dst : 'a array, di : int} -> unit
    val isEmpty : 'a slice -> bool
    val getItem : 'a slice -> ('a * 'a slice) option
    val modifyi : (int * 'a -> 'a) -> 'a slice -> unit
    val modify : ('a -> 'a) -> 'a slice -> unit
    val appi : (int * 'a -> unit) -> 'a slice -> unit
    val app : ('a -> unit) -> 'a slice -> unit
    val foldli : (int * 'a * 'b -> 'b) -> 'b -> 'a slice -> 'b
    val foldri : (int * 'a * 'b -> 'b) -> 'b -> 'a slice -> 'b
    val foldl : ('a * 'b -> 'b) -> 'b -> 'a slice -> 'b
    val foldr : ('a * 'b -> 'b) -> 'b -> 'a slice -> 'b
    val findi : (int * 'a -> bool) -> 'a slice -> (int * 'a) option
    val find : ('a -> bool) -> 'a slice -> 'a option
    val exists : ('a -> bool) -> 'a slice -> bool
    val all : ('a -> bool) -> 'a slice -> bool
    val collate : ('a * 'a -> order) -> 'a slice * 'a slice -> order
  end

  structure CharVector : MONO_VECTOR where type elem = char and type vector = string

  structure CharArray :
    MONO_ARRAY where type elem = char and type vector = string and type array = char array

  structure CharVectorSlice :
    MONO_VECTOR_SLICE where type elem = char and type vector = string and type slice = substring

  structure CharArraySlice :
    MONO_ARRAY_SLICE
      where type elem = char
      and type vector = string
      and type vector_slice = CharVectorSlice.slice

  structure Word8Vector :
    MONO_VECTOR where type elem = Word8.word and type vector = Word8.word vector

  structure Word8Array :
    MONO_ARRAY
      where type elem = Word8.word
      and type vector = Word8.word vector
      and type array = Word8.word array

  structure Word8VectorSlice :
    MONO_VECTOR_SLICE where type elem = Word8.word and type vector = Word8.word vector

  structure Word8ArraySlice :
    MONO_ARRAY_SLICE
      where type elem = Word8.word
      and type vector = Word8.word vector
      and type vector_slice = Word8VectorSlice.slice

  structure IntVector : MONO_VECTOR where type elem = int and type vector = int vector

  structure IntArray :
    MONO_ARRAY where type elem = int and type vector = int vector and type array = int array

  structure IntVectorSlice : MONO_VECTOR_SLICE where type elem = int and type vector = int vector

  structure IntArraySlice :
    MONO_ARRAY_SLICE
      where type elem = int
      and type vector = int vector
      and type vector_slice = IntVectorSlice.slice

  structure RealVector : MONO_VECTOR where type elem = real and type vector = real vector

  structure RealArray :
    MONO_ARRAY where type elem = real and type vector = real vector and type array = real array

  structure RealVectorSlice : MONO_VECTOR_SLICE where type elem = real and type vector = real vector

  structure RealArraySlice :
    MONO_ARRAY_SLICE
      where type elem = real
      and type vector = real vector
      and type vector_slice = RealVectorSlice.slice

  structure BoolVector : MONO_VECTOR where type elem = bool and type vector = bool vector

  structure BoolArray :
    MONO_ARRAY where type elem = bool and type vector = bool vector and type array = bool array

  structure Array2 :
  sig
    eqtype 'a array
    type 'a region = {base : 'a array, row : int, col : int, nrows : int option, ncols : int option}
    datatype traversal = RowMajor | ColMajor
    val array : int * int * 'a -> 'a array
    val fromList : 'a list list -> 'a array
    val tabulate : traversal -> int * int * (int * int -> 'a) -> 'a array
    val dimensions : 'a array -> int * int
    val nRows : 'a array -> int
    val nCols : 'a array -> int
    val sub : 'a array * int * int -> 'a
    val update : 'a array * int * int * 'a -> unit
    val row : 'a array * int -> 'a vector
    val column : 'a array * int -> 'a vector
    val copy : {src : 'a region, dst : 'a array, dst_row : int, dst_col : int} -> unit
    val foldi : traversal -> (int * int * 'a * 'b -> 'b) -> 'b -> 'a region -> 'b
    val fold : traversal -> ('a * 'b -> 'b) -> 'b -> 'a array -> 'b
    val appi : traversal -> (int * int * 'a -> unit) -> 'a region -> unit
    val app : traversal -> ('a -> unit) -> 'a array -> unit
    val modifyi : traversal -> (int * int * 'a -> 'a) -> 'a region -> unit
    val modify : traversal -> ('a -> 'a) -> 'a array -> unit
  end

  structure Byte :
  sig
    val byteToChar : Word8.word -> char
    val charToByte : char -> Word8.word
    val bytesToString : Word8Vector.vector -> string
    val stringToBytes : string -> Word8Vector.vector
    val unpackString : Word8ArraySlice.slice -> string
    val unpackStringVec : Word8VectorSlice.slice -> string
    val packString : Word8Array.array * int * substring -> unit
  end

  structure Encoding :
  sig
    (* The contents of a text file as UTF-8 with plain newlines, however it was saved. *)
    val decode : string -> string
  end

  structure TextIO :
  sig
    include IMPERATIVE_IO where type vector = string and type elem = char
    val stdIn : instream
    val stdOut : outstream
    val stdErr : outstream
    val openString : string -> instream
    val inputLine : instream -> string option
    val outputSubstr : outstream * substring -> unit
    val print : string -> unit
    val scanStream :
      ((char, _) StringCvt.reader -> ('a, _) StringCvt.reader) -> instream -> 'a option
  end

  structure BinIO : IMPERATIVE_IO where type vector = Word8Vector.vector and type elem = Word8.word

  structure Time :
  sig
    eqtype time
    exception Time
    val zeroTime : time
    val now : unit -> time
    val fromSeconds : int -> time
    val fromMilliseconds : int -> time
    val fromMicroseconds : int -> time
    val fromNanoseconds : int -> time
    val fromReal : real -> time
    val toSeconds : time -> int
    val toMilliseconds : time -> int
    val toMicroseconds : time -> int
    val toNanoseconds : time -> int
    val toReal : time -> real
    val + : time * time -> time
    val - : time * time -> time
    val compare : time * time -> order
    val < : time * time -> bool
    val <= : time * time -> bool
    val > : time * time -> bool
    val >= : time * time -> bool
    val fmt : int -> time -> string
    val toString : time -> string
    val fromString : string -> time option
    val scan : (char, 's) StringCvt.reader -> (time, 's) StringCvt.reader
  end

  structure Timer :
  sig
    type real_timer
    type cpu_timer
    val startRealTimer : unit -> real_timer
    val totalRealTimer : unit -> real_timer
    val checkRealTimer : real_timer -> Time.time
    val startCPUTimer : unit -> cpu_timer
    val totalCPUTimer : unit -> cpu_timer
    val checkCPUTimer : cpu_timer -> {usr : Time.time, sys : Time.time}
    val checkGCTime : cpu_timer -> Time.time
    val checkCPUTimes :
      cpu_timer
      -> {nongc : {usr : Time.time, sys : Time.time}, gc : {usr : Time.time, sys : Time.time}}
  end

  structure OS :
  sig
    type syserror = int
    exception SysErr of string * syserror option
    val errorMsg : syserror -> string
    val errorName : syserror -> string
    val syserror : string -> syserror option

    structure Path :
    sig
      exception Path
      exception InvalidArc
      val parentArc : string
      val currentArc : string
      val isAbsolute : string -> bool
      val isRelative : string -> bool
      val isRoot : string -> bool
      val isCanonical : string -> bool
      val getVolume : string -> string
      val validVolume : {isAbs : bool, vol : string} -> bool
      val toUnixPath : string -> string
      val fromUnixPath : string -> string
      val fromString : string -> {isAbs : bool, vol : string, arcs : string list}
      val toString : {isAbs : bool, vol : string, arcs : string list} -> string
      val splitDirFile : string -> {dir : string, file : string}
      val joinDirFile : {dir : string, file : string} -> string
      val dir : string -> string
      val file : string -> string
      val splitBaseExt : string -> {base : string, ext : string option}
      val joinBaseExt : {base : string, ext : string option} -> string
      val base : string -> string
      val ext : string -> string option
      val concat : string * string -> string
      val getParent : string -> string
      val mkCanonical : string -> string
      val mkAbsolute : {path : string, relativeTo : string} -> string
      val mkRelative : {path : string, relativeTo : string} -> string
    end

    structure FileSys :
    sig
      type dirstream
      eqtype file_id
      datatype access_mode = A_READ | A_WRITE | A_EXEC
      val openDir : string -> dirstream
      val readDir : dirstream -> string option
      val rewindDir : dirstream -> unit
      val closeDir : dirstream -> unit
      val chDir : string -> unit
      val getDir : unit -> string
      val mkDir : string -> unit
      val rmDir : string -> unit
      val remove : string -> unit
      val rename : {old : string, new : string} -> unit
      val isDir : string -> bool
      val isLink : string -> bool
      val readLink : string -> string
      val fullPath : string -> string
      val realPath : string -> string
      val tmpName : unit -> string
      val modTime : string -> Time.time
      val setTime : string * Time.time option -> unit
      val fileSize : string -> int
      val access : string * access_mode list -> bool
      val fileId : string -> file_id
      val compare : file_id * file_id -> order
      val hash : file_id -> word
    end

    structure Process :
    sig
      type status = int
      val success : status
      val failure : status
      val isSuccess : status -> bool
      val system : string -> status
      val getEnv : string -> string option
      val sleep : Time.time -> unit
      val atExit : (unit -> unit) -> unit
      val exit : status -> 'a
      val terminate : status -> 'a
    end
  end

  (* Persistent maps, in the order of their keys. *)
  structure Map :
  sig
    type ('k, 'v) map
    exception NotFound
    val empty : ('k, 'v) map
    val emptyWith : ('k * 'k -> order) -> ('k, 'v) map
    val singleton : 'k * 'v -> ('k, 'v) map
    val fromList : ('k * 'v) list -> ('k, 'v) map
    val order : ('k, 'v) map -> 'k * 'k -> order
    val numItems : ('k, 'v) map -> int
    val isEmpty : ('k, 'v) map -> bool
    val insert : ('k, 'v) map * 'k * 'v -> ('k, 'v) map
    val insert' : ('k * 'v) * ('k, 'v) map -> ('k, 'v) map

    (* The function combines the old value with the new. *)
    val insertWith : ('v * 'v -> 'v) -> ('k, 'v) map * 'k * 'v -> ('k, 'v) map
    val remove : ('k, 'v) map * 'k -> ('k, 'v) map
    val find : ('k, 'v) map * 'k -> 'v option

    (* Raises NotFound. *)
    val lookup : ('k, 'v) map * 'k -> 'v
    val inDomain : ('k, 'v) map * 'k -> bool
    val first : ('k, 'v) map -> 'v option
    val firsti : ('k, 'v) map -> ('k * 'v) option
    val lasti : ('k, 'v) map -> ('k * 'v) option
    val listKeys : ('k, 'v) map -> 'k list
    val listItems : ('k, 'v) map -> 'v list
    val listItemsi : ('k, 'v) map -> ('k * 'v) list
    val foldl : ('v * 'b -> 'b) -> 'b -> ('k, 'v) map -> 'b
    val foldr : ('v * 'b -> 'b) -> 'b -> ('k, 'v) map -> 'b
    val foldli : ('k * 'v * 'b -> 'b) -> 'b -> ('k, 'v) map -> 'b
    val foldri : ('k * 'v * 'b -> 'b) -> 'b -> ('k, 'v) map -> 'b
    val app : ('v -> unit) -> ('k, 'v) map -> unit
    val appi : ('k * 'v -> unit) -> ('k, 'v) map -> unit
    val map : ('v -> 'w) -> ('k, 'v) map -> ('k, 'w) map
    val mapi : ('k * 'v -> 'w) -> ('k, 'v) map -> ('k, 'w) map
    val mapPartial : ('v -> 'w option) -> ('k, 'v) map -> ('k, 'w) map
    val mapPartiali : ('k * 'v -> 'w option) -> ('k, 'v) map -> ('k, 'w) map
    val filter : ('v -> bool) -> ('k, 'v) map -> ('k, 'v) map
    val filteri : ('k * 'v -> bool) -> ('k, 'v) map -> ('k, 'v) map
    val unionWith : ('v * 'v -> 'v) -> ('k, 'v) map * ('k, 'v) map -> ('k, 'v) map
    val unionWithi : ('k * 'v * 'v -> 'v) -> ('k, 'v) map * ('k, 'v) map -> ('k, 'v) map
    val intersectWith : ('v * 'w -> 'x) -> ('k, 'v) map * ('k, 'w) map -> ('k, 'x) map
    val intersectWithi : ('k * 'v * 'w -> 'x) -> ('k, 'v) map * ('k, 'w) map -> ('k, 'x) map
  end

  (* Mutable tables, in no order. *)
  structure HashTable :
  sig
    type ('k, 'v) hash_table
    exception NotFound
    val new : unit -> ('k, 'v) hash_table

    (* With a hash function and an equality for the keys. *)
    val newWith : ('k -> int) * ('k * 'k -> bool) -> ('k, 'v) hash_table
    val numItems : ('k, 'v) hash_table -> int
    val clear : ('k, 'v) hash_table -> unit
    val insert : ('k, 'v) hash_table * 'k * 'v -> unit

    (* Gives the old value. *)
    val remove : ('k, 'v) hash_table * 'k -> 'v option
    val find : ('k, 'v) hash_table * 'k -> 'v option

    (* Raises NotFound. *)
    val lookup : ('k, 'v) hash_table * 'k -> 'v
    val inDomain : ('k, 'v) hash_table * 'k -> bool
    val foldi : ('k * 'v * 'b -> 'b) -> 'b -> ('k, 'v) hash_table -> 'b
    val appi : ('k * 'v -> unit) -> ('k, 'v) hash_table -> unit
    val listKeys : ('k, 'v) hash_table -> 'k list
    val listItems : ('k, 'v) hash_table -> 'v list
    val listItemsi : ('k, 'v) hash_table -> ('k * 'v) list
  end
end
