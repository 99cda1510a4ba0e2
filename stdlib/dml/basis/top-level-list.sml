(* provides: @ null hd tl length rev map app foldl foldr *)

fun op @ ([] : 'a list, back : 'a list) : 'a list = back
  | op @ (x :: xs, back) = x :: xs @ back

fun null ([] : 'a list) : bool = true
  | null (_ :: _) = false

fun hd (x :: _ : 'a list) : 'a = x
  | hd [] = raise Empty

fun tl (_ :: xs : 'a list) : 'a list = xs
  | tl [] = raise Empty

fun length (items : 'a list) : int =
  let fun count ([], n) = n
        | count (_ :: xs, n) = count (xs, n + 1)
  in count (items, 0) end

fun rev (items : 'a list) : 'a list =
  let fun move ([], done) = done
        | move (x :: xs, done) = move (xs, x :: done)
  in move (items, []) end

fun map (_ : 'a -> 'b) ([] : 'a list) : 'b list = []
  | map f (x :: xs) = f x :: map f xs

fun app (_ : 'a -> unit) ([] : 'a list) : unit = ()
  | app f (x :: xs) = (f x; app f xs)

fun foldl (_ : 'a * 'b -> 'b) (sum : 'b) ([] : 'a list) : 'b = sum
  | foldl f sum (x :: xs) = foldl f (f (x, sum)) xs

fun foldr (_ : 'a * 'b -> 'b) (sum : 'b) ([] : 'a list) : 'b = sum
  | foldr f sum (x :: xs) = f (x, foldr f sum xs)
