//! The global constraints whose arguments need rearranging.

use super::arguments::Arguments;
use super::{Built, Refusal};
use dml_fd::globals::{Automaton, Constants, Demand, Global, Rectangle, Tuples};
use dml_fd::{Constraint, Task};
use std::rc::Rc;

pub(super) fn element(a: &mut Arguments, offset: i64) -> Built {
    let (index, key, result) = (a.var(0)?, a.operands[1], a.var(2)?);
    let prepared = &a.builder.prepared;
    if !prepared.constants.contains_key(&key) && !prepared.variables.contains_key(&key) {
        if a.items(1).iter().all(|&item| a.value(item).is_some()) {
            let array = Constants::new(&a.ints(1));
            a.builder.prepared.constants.insert(key, array);
        } else {
            let array = a.vars(1)?.into();
            a.builder.prepared.variables.insert(key, array);
        }
    }
    Ok(match a.builder.prepared.constants.get(&key) {
        Some(array) => Global::Lookup { index, offset, array: array.clone(), result }.into(),
        None => Global::Element { index, offset, array: a.builder.prepared.variables[&key].clone(), result }
            .into(),
    })
}

pub(super) fn distinct(a: &mut Arguments) -> Built {
    Ok(Constraint::Distinct { vars: a.vars(0)?, strength: a.strength })
}

pub(super) fn lex(a: &mut Arguments, strict: bool) -> Built {
    Ok(Global::Lex { left: a.vars(0)?, right: a.vars(1)?, strict }.into())
}

pub(super) fn circuit(a: &mut Arguments, partial: bool) -> Built {
    Ok(Global::Circuit { successors: a.indexed(0)?, partial, strength: a.strength }.into())
}

pub(super) fn disjunctive(a: &mut Arguments, strict: bool) -> Built {
    a.same_lengths(&[0, 1])?;
    let tasks = a.vars(0)?.into_iter().zip(a.vars(1)?).map(|(start, duration)| Task { start, duration });
    Ok(Constraint::Disjunctive { tasks: tasks.collect(), strict })
}

pub(super) fn cumulative(a: &mut Arguments) -> Built {
    a.same_lengths(&[0, 1, 2])?;
    let (starts, durations, heights) = (a.vars(0)?, a.vars(1)?, a.vars(2)?);
    let task = |at: usize| Demand { start: starts[at], duration: durations[at], height: heights[at] };
    Ok(Global::Cumulative { tasks: (0..starts.len()).map(task).collect(), capacity: a.var(3)? }.into())
}

pub(super) fn diffn(a: &mut Arguments, strict: bool) -> Built {
    a.same_lengths(&[0, 1, 2, 3])?;
    let (xs, ys, widths, heights) = (a.vars(0)?, a.vars(1)?, a.vars(2)?, a.vars(3)?);
    let rectangle = |at: usize| Rectangle { origin: [xs[at], ys[at]], size: [widths[at], heights[at]] };
    Ok(Global::Diffn { rectangles: (0..xs.len()).map(rectangle).collect(), strict }.into())
}

/// The loads and their offset, the bins and the weights.
pub(super) fn bin_packing(a: &mut Arguments) -> Built {
    let items = a.pairs(3, 2)?;
    if items.iter().any(|&(weight, _)| weight < 0) {
        return Err(Refusal::Invalid("a weight is negative"));
    }
    Ok(Global::BinPacking { loads: a.indexed(0)?, items }.into())
}

/// The variables, the rows one after another, and the number of rows.
pub(super) fn table(a: &mut Arguments) -> Built {
    let (vars, cells) = (a.vars(0)?, a.items(1));
    let rows =
        usize::try_from(a.int(2)).ok().filter(|rows| rows.checked_mul(vars.len()) == Some(cells.len()));
    let rows = rows.ok_or(Refusal::Invalid("each row must have one value for each variable"))?;
    let key = (rows, cells.to_vec());
    let tuples = match a.builder.prepared.tuples.get(&key) {
        Some(tuples) => Rc::clone(tuples),
        None => {
            let tuples = Tuples::new(rows, &a.ints(1));
            a.builder.prepared.tuples.entry(key).or_insert(tuples).clone()
        }
    };
    Ok(Global::Table { vars, tuples }.into())
}

/// The variables, the numbers of states and of symbols, the transitions, the start and the accepting states.
/// States and symbols count from 1, and state 0 rejects.
pub(super) fn regular(a: &mut Arguments) -> Built {
    let (states, symbols, mut key, start, accepting) = (a.int(1), a.int(2), a.ints(3), a.int(4), a.set(5));
    let cells = key.len();
    if symbols < 1 || states.checked_mul(symbols) != Some(cells as i64) {
        return Err(Refusal::Invalid("there must be one transition for each state and symbol"));
    }
    key.extend((1..=states).filter(|&state| accepting.contains(state)));
    let accepted = cells..key.len();
    key.extend([start, symbols, states]);
    let automaton = a.builder.prepared.automata.entry(key).or_insert_with_key(|key| {
        let transitions =
            (0..).zip(&key[..cells]).map(|(at, &next)| (at / symbols + 1, at % symbols + 1, next));
        Automaton::new(
            start,
            &transitions.filter(|&(_, _, next)| next != 0).collect::<Vec<_>>(),
            &key[accepted],
        )
    });
    Ok(Global::Regular { automaton: automaton.clone(), vars: a.vars(0)? }.into())
}
