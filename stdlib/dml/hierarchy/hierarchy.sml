(* provides: Hierarchy *)
(* Constraint hierarchies: required constraints, and wishes at any number of strengths.
   This file is plain SML so that it can define `prefer`. *)
structure Hierarchy =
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
end
