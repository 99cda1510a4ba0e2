//! What each constraint means, for values of all its variables.

use crate::{Automaton, Constraint, Linear, Rounding, Task, View, floor_div};

/// The quotient and the remainder, unless the divisor is 0.
pub fn divide(dividend: i64, divisor: i64, rounding: Rounding) -> Option<(i64, i64)> {
    let truncated = dividend.checked_div(divisor)?;
    let quotient = match rounding {
        Rounding::Truncate => truncated,
        Rounding::Floor => floor_div(dividend.into(), divisor.into()) as i64,
    };
    Some((quotient, dividend - quotient * divisor))
}

/// The power, if it exists and fits. With a negative exponent it is `1 / base^-exponent`, truncated.
pub fn power(base: i64, exponent: i64) -> Option<i64> {
    match base {
        0 if exponent < 0 => None,
        0 => Some(i64::from(exponent == 0)),
        1 => Some(1),
        -1 => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        _ if exponent < 0 => Some(0),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}

impl Linear {
    pub fn sum(&self, values: &[i64]) -> i128 {
        let term = |&(factor, var): &(i64, crate::Var)| i128::from(factor) * i128::from(values[var.index()]);
        self.terms.iter().map(term).fold(0, i128::saturating_add)
    }
}

impl Constraint {
    /// Whether it holds when variable `i` is `values[i]`.
    pub fn holds(&self, values: &[i64]) -> bool {
        let of = |view: &View| view.value(values);
        let all = |views: &[View]| views.iter().map(of).collect::<Vec<_>>();
        let place = |index: &View| usize::try_from(of(index)).unwrap_or(usize::MAX);
        let true_count = |lits: &[crate::Lit]| lits.iter().filter(|lit| lit.holds(values)).count();
        match self {
            Constraint::Or { lits, reify } => reify.accepts(true_count(lits) > 0, values),
            Constraint::Xor(lits) => true_count(lits) % 2 == 1,
            Constraint::AtMostOne(lits) => true_count(lits) <= 1,
            Constraint::Linear(linear) => {
                linear.reify.accepts(linear.relation.holds(linear.sum(values), linear.rhs.into()), values)
            }
            Constraint::Times(parts) => of(&parts[0]).checked_mul(of(&parts[1])) == Some(of(&parts[2])),
            Constraint::Div(parts, rounding) => {
                divide(of(&parts[0]), of(&parts[1]), *rounding).is_some_and(|both| both.0 == of(&parts[2]))
            }
            Constraint::Mod(parts, rounding) => {
                divide(of(&parts[0]), of(&parts[1]), *rounding).is_some_and(|both| both.1 == of(&parts[2]))
            }
            Constraint::Pow(parts) => power(of(&parts[0]), of(&parts[1])) == Some(of(&parts[2])),
            Constraint::Max { items, result } => items.iter().map(of).max() == Some(of(result)),
            Constraint::Element { index, items, result } => {
                items.get(place(index)).map(of) == Some(of(result))
            }
            Constraint::Lookup { index, items, result } => items.get(place(index)) == Some(&of(result)),
            Constraint::Distinct(items) => are_distinct(all(items)),
            Constraint::Table { items, rows } => {
                let wanted = all(items);
                rows.iter().any(|row| row == wanted)
            }
            Constraint::Regular { items, automaton } => accepts(automaton, &all(items)),
            Constraint::Inverse([forth, back]) => {
                (0..).zip(forth).all(|(at, item)| back.get(place(item)).map(of) == Some(at))
            }
            Constraint::Circuit { successors, partial } => is_circuit(&all(successors), *partial),
            Constraint::Disjunctive { tasks, strict } => {
                let spans = tasks.iter().filter_map(|task| task.span(values));
                let mut spans: Vec<_> = spans.filter(|span| *strict || span.0 < span.1).collect();
                spans.sort_unstable();
                spans.windows(2).all(|pair| pair[0].1 <= pair[1].0)
            }
            Constraint::Cumulative { tasks, capacity } => peak(tasks, values) <= of(capacity).into(),
            Constraint::Diffn { boxes, strict } => are_apart(boxes, *strict, values),
        }
    }
}

impl Task {
    /// Its start and its end, if it is present.
    pub fn span(&self, values: &[i64]) -> Option<(i64, i64)> {
        let start = self.start.value(values);
        self.presence.holds(values).then(|| (start, start + self.length.value(values)))
    }
}

fn are_distinct(mut values: Vec<i64>) -> bool {
    values.sort_unstable();
    values.windows(2).all(|pair| pair[0] != pair[1])
}

fn accepts(automaton: &Automaton, word: &[i64]) -> bool {
    let mut states = vec![automaton.start];
    for &symbol in word {
        let moves = states.iter().flat_map(|&state| &automaton.moves[state as usize]);
        states = moves.filter(|step| step.0 == symbol).map(|step| step.1).collect();
        states.sort_unstable();
        states.dedup();
    }
    states.iter().any(|&state| automaton.is_accepting[state as usize])
}

fn is_circuit(successors: &[i64], partial: bool) -> bool {
    let count = successors.len() as i64;
    if !successors.iter().all(|next| (0..count).contains(next)) || !are_distinct(successors.to_vec()) {
        return false;
    }
    let mut members = (0..count).filter(|&node| !partial || successors[node as usize] != node);
    let Some(first) = members.next() else { return true };
    let after = |&node: &i64| Some(successors[node as usize]);
    let others = std::iter::successors(after(&first), after).take_while(|&node| node != first);
    others.count() == members.count()
}

fn peak(tasks: &[(Task, View)], values: &[i64]) -> i128 {
    let mut events = Vec::new();
    for (task, height) in tasks {
        if let Some((start, end)) = task.span(values).filter(|span| span.0 < span.1) {
            let height = i128::from(height.value(values));
            events.extend([(start, height), (end, -height)]);
        }
    }
    events.sort_unstable();
    let loads = events.iter().scan(0, |load, event| {
        *load += event.1;
        Some(*load)
    });
    loads.max().unwrap_or(0)
}

fn are_apart(boxes: &[[Task; 2]], strict: bool, values: &[i64]) -> bool {
    let placed = boxes.iter().filter_map(|[x, y]| Some([x.span(values)?, y.span(values)?]));
    let placed: Vec<_> = placed.filter(|spans| strict || spans.iter().all(|span| span.0 != span.1)).collect();
    let clear =
        |a: &[(i64, i64); 2], b: &[(i64, i64); 2]| a.iter().zip(b).any(|(a, b)| a.1 <= b.0 || b.1 <= a.0);
    placed.iter().enumerate().all(|(at, a)| placed[..at].iter().all(|b| clear(a, b)))
}
