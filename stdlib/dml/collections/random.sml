(* provides: Random RANDOM *)

(* Seeded random numbers, by SplitMix64. A seed gives the same numbers on every machine. *)
signature RANDOM =
sig
  (* A generator. It holds a reference, so it belongs to the space that made it. *)
  type rand

  (* The number given to `--seed`. *)
  val seed : unit -> int

  (* A generator with this seed. *)
  val new : int -> rand

  (* An integer from 0 up to but not including the bound. Raises Domain if there is none. *)
  val below : rand * int -> int

  (* An integer from the first bound to the second. *)
  val range : rand * int * int -> int

  (* A real from 0 up to but not including 1. *)
  val real : rand -> real

  (* The toss of a coin. *)
  val bool : rand -> bool

  (* One of the items. Raises Empty if there is none. *)
  val pick : rand * 'a list -> 'a

  (* The items in a random order. *)
  val shuffle : rand * 'a list -> 'a list

  (* A generator with two seeds. This and the rest have the SML/NJ library's names. *)
  val rand : int * int -> rand

  (* As `range`. *)
  val randRange : int * int -> rand -> int

  (* A natural number of 30 bits. *)
  val randNat : rand -> int

  (* An integer of 31 bits. *)
  val randInt : rand -> int

  (* As `real`. *)
  val randReal : rand -> real
end

structure Random : RANDOM =
struct
  type rand = Word64.word ref

  local
    fun wide (n : int) : Word64.word = _primitive "Word.fromInt" (64, n)
    fun shifted (w : Word64.word, places : word) : Word64.word = _primitive "Word.>>" (w, places)
    fun stir (w : Word64.word, places : word) : Word64.word = _primitive "Word.xorb" (w, shifted (w, places))

    fun mix (w : Word64.word) : Word64.word =
      stir (stir (stir (w, 0w30) * 0wxBF58476D1CE4E5B9, 0w27) * 0wx94D049BB133111EB, 0w31)

    val span = 0x20000000000000

    (* A number below `span`. *)
    fun draw (state : rand) : int =
      let val next = !state + 0wx9E3779B97F4A7C15
      in state := next; _primitive "Word.toInt" (shifted (mix next, 0w11)) end
  in
    fun seed () : int = _primitive "seed" ()

    fun new (seed : int) : rand = ref (mix (wide seed))

    (* Draws past the last whole multiple of the bound are thrown away, so that no result is favoured. *)
    fun below (state : rand, bound : int) : int =
      let fun widen (n, limit) =
            if limit < bound then widen (n * span + draw state, limit * span)
            else if n < limit - limit mod bound then n mod bound
            else below (state, bound)
      in if bound > 0 then widen (draw state, span) else raise Domain end

    fun range (state : rand, low : int, high : int) : int = low + below (state, high - low + 1)
    fun real (state : rand) : real = _primitive "Real.fromInt" (draw state) / 9007199254740992.0
    fun bool (state : rand) : bool = draw state mod 2 = 1
    fun pick (state : rand, items : 'a list) : 'a =
      if null items then raise Empty else _primitive "List.nth" (items, below (state, length items))

    fun shuffle (state : rand, items : 'a list) : 'a list =
      let val pool = _primitive "Array.fromList" items
          fun deal (0, dealt) = dealt
            | deal (left, dealt) =
                let val i = below (state, left)
                    val item = _primitive "Array.sub" (pool, i)
                in
                  _primitive "Array.update" (pool, i, _primitive "Array.sub" (pool, left - 1));
                  deal (left - 1, item :: dealt)
                end
      in deal (length items, []) end

    (* The SML/NJ library's names. *)
    fun rand (first : int, second : int) : rand = ref (mix (mix (wide first) + wide second))
    fun randRange (low : int, high : int) (state : rand) : int = range (state, low, high)
    fun randNat (state : rand) : int = below (state, 0x40000000)
    fun randInt (state : rand) : int = range (state, ~0x40000000, 0x3FFFFFFF)
    val randReal = real
  end
end
