(* provides: Hierarchy *)
(* Constraint hierarchies: required constraints, and wishes at any number of strengths.
   This file is plain SML so that it can define `prefer`. *)
signature HIERARCHY =
sig
  (* Whether a wish's error is 0 or 1, or a distance. *)
  datatype measure = Predicate | Metric
  (* A way to say which points are best. *)
  type comparator
  (* A wish, or a requirement that matters, never became linear. *)
  exception Nonlinear of string

  (* The least weighted sum of distances. *)
  val weightedSum : comparator
  (* The least largest weighted distance. *)
  val worstCase : comparator
  (* The least weighted sum of squared distances. *)
  val leastSquares : comparator
  (* The least sum of the weights of broken wishes. *)
  val weightedSumPredicate : comparator
  (* The fewest broken wishes. *)
  val unsatisfiedCount : comparator
  (* No distance can shrink unless another at its level grows. *)
  val locallyMetric : comparator
  (* No wish can be met unless another at its level is broken. *)
  val locallyPredicate : comparator
  (* As locallyMetric, but weaker levels also decide between points that are not comparable. *)
  val regionallyMetric : comparator
  (* As locallyPredicate, likewise. *)
  val regionallyPredicate : comparator
  (* A comparator from the cost of a level, as a function of its weights and errors. *)
  val global : measure * ((real * real) list -> real) -> comparator
  (* A comparator from an order on errors, which come in one list for each level. *)
  val ordered : measure * (real list list * real list list -> bool) -> comparator
  (* A global comparator that also compares the ways through a script's choices. *)
  val across : comparator -> comparator

  (* What `prefer s e` calls. *)
  val prefer : Strength.strength * (unit -> bool) -> unit
  (* The script's result at one best point, with every variable fixed. *)
  val one : comparator * (unit -> 'a) -> 'a option
  (* What the function makes of the script's result in each region of best points. *)
  val all : comparator * (unit -> 'a) * ('a -> 'b) -> 'b list
  (* In such a region: the wishes that hold nowhere in it, each with its least error. *)
  val givenUp : unit -> {wish : string, level : int, weight : real, error : real} list
  (* As one, with the wishes given up. *)
  val explain :
    comparator * (unit -> 'a)
    -> ('a * {wish : string, level : int, weight : real, error : real} list) option
  (* Whether a requirement rules out a value of a variable that it marks read-only. *)
  val blocked : (unit -> 'a) -> bool
end

structure Hierarchy : HIERARCHY =
struct
  datatype measure = datatype Wishes.measure
  type comparator = Comparator.comparator
  exception Nonlinear = HierarchyCases.Nonlinear

  val locallyPredicate = Comparator.locallyPredicate
  val locallyMetric = Comparator.locallyMetric
  val regionallyPredicate = Comparator.regionallyPredicate
  val regionallyMetric = Comparator.regionallyMetric
  val weightedSumPredicate = Comparator.weightedSumPredicate
  val unsatisfiedCount = Comparator.unsatisfiedCount
  val weightedSum = Comparator.weightedSum
  val worstCase = Comparator.worstCase
  val leastSquares = Comparator.leastSquares
  val global = Comparator.global
  val ordered = Comparator.ordered
  val across = Comparator.across

  val prefer = Wishes.add
  val one = HierarchyAnswers.one
  val all = HierarchyAnswers.all
  val explain = HierarchyAnswers.explain
  val givenUp = HierarchyAnswers.givenUp
  val blocked = HierarchyBlocked.test
end
