(* provides: ListPair *)

structure ListPair =
struct
  exception UnequalLengths

  fun map (f : 'a * 'b -> 'c) (x :: xs : 'a list, y :: ys : 'b list) : 'c list = f (x, y) :: map f (xs, ys)
    | map _ _ = []

  fun zip (x :: xs : 'a list, y :: ys : 'b list) : ('a * 'b) list = (x, y) :: zip (xs, ys)
    | zip _ = []

  fun unzip (pairs : ('a * 'b) list) : 'a list * 'b list =
    foldr (fn ((x, y), (xs, ys)) => (x :: xs, y :: ys)) ([], []) pairs

  fun app (f : 'a * 'b -> unit) (x :: xs : 'a list, y :: ys : 'b list) : unit = (f (x, y); app f (xs, ys))
    | app _ _ = ()

  fun foldl (f : 'a * 'b * 'c -> 'c) (sum : 'c) (x :: xs : 'a list, y :: ys : 'b list) : 'c =
        foldl f (f (x, y, sum)) (xs, ys)
    | foldl _ sum _ = sum

  fun foldr (f : 'a * 'b * 'c -> 'c) (sum : 'c) (x :: xs : 'a list, y :: ys : 'b list) : 'c =
        f (x, y, foldr f sum (xs, ys))
    | foldr _ sum _ = sum

  fun all (test : 'a * 'b -> bool) (x :: xs : 'a list, y :: ys : 'b list) : bool =
        test (x, y) andalso all test (xs, ys)
    | all _ _ = true

  fun exists (test : 'a * 'b -> bool) (x :: xs : 'a list, y :: ys : 'b list) : bool =
        test (x, y) orelse exists test (xs, ys)
    | exists _ _ = false

  fun foldlEq (f : 'a * 'b * 'c -> 'c) (sum : 'c) (x :: xs : 'a list, y :: ys : 'b list) : 'c =
        foldlEq f (f (x, y, sum)) (xs, ys)
    | foldlEq _ sum ([], []) = sum
    | foldlEq _ _ _ = raise UnequalLengths

  fun foldrEq (f : 'a * 'b * 'c -> 'c) (sum : 'c) (x :: xs : 'a list, y :: ys : 'b list) : 'c =
        f (x, y, foldrEq f sum (xs, ys))
    | foldrEq _ sum ([], []) = sum
    | foldrEq _ _ _ = raise UnequalLengths

  fun mapEq (f : 'a * 'b -> 'c) (lists : 'a list * 'b list) : 'c list =
    rev (foldlEq (fn (x, y, done) => f (x, y) :: done) [] lists)

  fun zipEq (lists : 'a list * 'b list) : ('a * 'b) list = mapEq (fn pair => pair) lists

  fun appEq (f : 'a * 'b -> unit) (lists : 'a list * 'b list) : unit =
    foldlEq (fn (x, y, _) => f (x, y)) () lists

  fun allEq (test : 'a * 'b -> bool) (x :: xs : 'a list, y :: ys : 'b list) : bool =
        test (x, y) andalso allEq test (xs, ys)
    | allEq _ ([], []) = true
    | allEq _ _ = false
end
