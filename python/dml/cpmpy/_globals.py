"""CPMpy's global constraints as records. Each rule gives the parts that hold together when the constraint does."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise, product
from typing import Any

from cpmpy.expressions.globalconstraints import NoOverlap
from cpmpy.expressions.utils import STAR, get_bounds

from ._terms import Terms

Rule = Callable[[Terms, Any], list[int]]

# Whether a task of no duration may lie inside another one. CPMpy's versions differ on that.
_INSTANTS_MAY_OVERLAP = NoOverlap([0, 1], [2, 0]).value()


def _on_all(operation: str) -> Rule:
    """For a constraint whose arguments are the items of one list."""
    return lambda terms, constraint: [terms.records.add(operation, terms.listed(constraint.args))]


def _on_lists(operation: str) -> Rule:
    return lambda terms, constraint: [terms.records.add(operation, *map(terms.listed, constraint.args))]


def _on_list_and_table(operation: str) -> Rule:
    def rule(terms: Terms, constraint: Any) -> list[int]:
        items, table = constraint.args
        return [terms.records.add(operation, terms.listed(items), terms.records.numbers(table))]

    return rule


def _chain(operation: str, is_reversed: bool = False) -> Rule:
    def rule(terms: Terms, constraint: Any) -> list[int]:
        items = terms.terms(constraint.args)
        return [terms.records.add(operation, *pair) for pair in pairwise(items[::-1] if is_reversed else items)]

    return rule


def _member(terms: Terms, constraint: Any) -> list[int]:
    item, values = constraint.args
    return [terms.records.add("Member", terms.term(item), terms.records.numbers(values))]


def _choice(terms: Terms, constraint: Any) -> list[int]:
    condition, if_true, if_false = terms.terms(constraint.args)
    return [terms.implication(condition, if_true), terms.records.add("Any", condition, if_false)]


def _row_matches(terms: Terms, table: Any) -> list[int]:
    """For each row, whether the variables have its values."""
    records = terms.records
    items, rows = terms.terms(table.args[0]), table.args[1]

    def matches(row: Iterable[Any]) -> int:
        cells = [(item, value) for item, value in zip(items, row, strict=True) if value != STAR]
        return records.add("All", *(records.add("Equal", item, records.constant(value)) for item, value in cells))

    return [matches(row) for row in rows.tolist()]


def _automaton(
    terms: Terms,
    items: Iterable[Any],
    start: Hashable,
    transitions: Iterable[tuple[Hashable, int, Hashable]],
    accepting: Iterable[Hashable],
) -> list[int]:
    records = terms.records
    states = {start: 0}

    def number(state: Hashable) -> int:
        return states.setdefault(state, len(states))

    moves = [part for source, symbol, target in transitions for part in (number(source), symbol, number(target))]
    tables = records.numbers(moves), records.numbers(map(number, accepting))
    return [records.add("Regular", terms.listed(items), records.constant(0), *tables)]


def _regular(terms: Terms, regular: Any) -> list[int]:
    items, _, start, accepting = regular.args
    # Of two transitions from one state on one symbol, CPMpy follows the last.
    transitions = [(source, symbol, target) for (source, symbol), target in regular.trans_dict.items()]
    return _automaton(terms, items, start, transitions, accepting)


def _diagram(terms: Terms, mdd: Any) -> list[int]:
    edges = [(source, value, target) for source, moves in mdd.mapping.items() for value, target in moves.items()]
    return _automaton(terms, mdd.args[0], mdd.root_node, edges, [mdd.sink_node])


def _precedence(terms: Terms, precedence: Any) -> list[int]:
    items, values = terms.listed(precedence.args[0]), terms.terms(precedence.args[1])
    return [terms.records.add("Precede", first, second, items) for first, second in pairwise(values)]


def _cardinality(terms: Terms, gcc: Any) -> list[int]:
    records = terms.records
    items, values, counts = terms.terms(gcc.args[0]), records.numbers(gcc.args[1]), terms.listed(gcc.args[2])
    members = [records.add("Member", item, values) for item in items] if gcc.closed else []
    return [*members, records.add("Cardinality", records.add("List", *items), values, counts)]


def _resource(
    terms: Terms,
    times: Sequence[Sequence[Any]],
    demands: Sequence[Any] | None,
    capacity: Any,
    presences: Sequence[Any] | None,
) -> list[int]:
    """`times` has the starts, the durations and perhaps the ends. Without demands, the tasks take turns."""
    records = terms.records
    starts, durations, *given_ends = map(terms.terms, times)
    heights = terms.terms([1] * len(starts) if demands is None else demands)
    present = None if presences is None else terms.terms(presences)
    zero = records.constant(0)
    parts = []

    def if_present(task: int, condition: int) -> int:
        return condition if present is None else terms.implication(present[task], condition)

    for ends in given_ends:
        for task, end in enumerate(ends):
            parts.append(if_present(task, records.add("Equal", records.add("Sum", starts[task], durations[task]), end)))
    if present is not None:
        # An absent task has no height, and may have a negative duration.
        heights = [records.add("Product", *factors) for factors in zip(present, heights, strict=True)]
        for task, duration in enumerate(times[1]):
            if get_bounds(duration)[0] < 0:
                parts.append(if_present(task, records.add("AtMost", zero, durations[task])))
                durations[task] = records.add("Maximum", zero, durations[task])
    lists = [records.add("List", *column) for column in (starts, durations, heights)]
    if demands is None and present is None:
        return [*parts, records.add("Disjunctive", *lists[:2])]
    limit = terms.term(capacity)
    return [*parts, records.add("AtMost", zero, limit), records.add("Cumulative", *lists, limit)]


def _cumulative(terms: Terms, constraint: Any) -> list[int]:
    *times, demands, capacity = constraint.args
    return _resource(terms, times, demands, capacity, None)


def _optional_cumulative(terms: Terms, constraint: Any) -> list[int]:
    *times, demands, capacity, presences = constraint.args
    return _resource(terms, times, demands, capacity, presences)


def _no_overlap(terms: Terms, times: Sequence[Sequence[Any]], presences: Sequence[Any] | None) -> list[int]:
    parts = _resource(terms, times, None, 1, presences)
    if _INSTANTS_MAY_OVERLAP:
        return parts
    instants = [task for task, duration in enumerate(times[1]) if get_bounds(duration)[0] <= 0]
    if not instants:
        return parts
    records, starts = terms.records, terms.terms(times[0])
    ends = [records.add("Sum", *pair) for pair in zip(starts, terms.terms(times[1]), strict=True)]
    present = terms.terms([True] * len(starts) if presences is None else presences)
    for one, other in product(instants, range(len(starts))):
        if one != other:
            orders = records.add("AtMost", ends[one], starts[other]), records.add("AtMost", ends[other], starts[one])
            both = records.add("All", present[one], present[other])
            parts.append(terms.implication(both, records.add("Any", *orders)))
    return parts


CONSTRAINTS: dict[str, Rule] = {
    "alldifferent": _on_all("Distinct"),
    "alldifferent_except_0": _on_list_and_table("DistinctExcept"),
    "alldifferent_except_n": _on_list_and_table("DistinctExcept"),
    "allequal": _chain("Equal"),
    "increasing": _chain("AtMost"),
    "strictly_increasing": _chain("Less"),
    "decreasing": _chain("AtMost", is_reversed=True),
    "strictly_decreasing": _chain("Less", is_reversed=True),
    "circuit": _on_all("Circuit"),
    "inverse": _on_lists("Inverse"),
    "lex_less": _on_lists("LexLess"),
    "lex_lesseq": _on_lists("LexAtMost"),
    "indomain": _member,
    "ite": _choice,
    "table": _on_list_and_table("Table"),
    "short_table": lambda terms, table: [terms.records.add("Any", *_row_matches(terms, table))],
    "negative_table": lambda terms, table: [terms.records.add("Not", row) for row in _row_matches(terms, table)],
    "regular": _regular,
    "mdd": _diagram,
    "precedence": _precedence,
    "gcc": _cardinality,
    "cumulative": _cumulative,
    "cumulative_optional": _optional_cumulative,
    "no_overlap": lambda terms, constraint: _no_overlap(terms, constraint.args, None),
    "no_overlap_optional": lambda terms, constraint: _no_overlap(terms, constraint.args[:-1], constraint.args[-1]),
}
