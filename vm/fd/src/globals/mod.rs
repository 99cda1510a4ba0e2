//! Global constraints.

mod among;
mod bounds;
mod cardinality;
mod circuit;
mod cumulative;
mod diffn;
mod element;
mod except;
mod flow;
mod inverse;
mod lex;
mod lookup;
mod nvalue;
mod overload;
mod packing;
mod pairs;
mod precede;
mod ranks;
mod regular;
mod reified;
mod table;

pub use cumulative::Demand;
pub use diffn::Rectangle;
pub use inverse::Indexed;
pub use lookup::Constants;
pub use regular::Automaton;
pub use table::Tuples;

use crate::{Constraint, IntSet, Lit, Outcome, Reify, Relation, Store, Strength, Var};
use among::Count;
use std::rc::Rc;

/// A global constraint in declarative form.
#[derive(Clone, Debug)]
pub enum Global {
    /// `result` is `array[index - offset]`.
    Element { index: Var, offset: i64, array: Rc<[Var]>, result: Var },
    /// As `Element`, for an array of constants.
    Lookup { index: Var, offset: i64, array: Rc<Constants>, result: Var },
    /// The variables are one of the rows.
    Table { vars: Vec<Var>, tuples: Rc<Tuples> },
    /// The automaton accepts the sequence.
    Regular { vars: Vec<Var>, automaton: Rc<Automaton> },
    /// `count` of the variables take one of the values.
    Among { vars: Vec<Var>, values: IntSet, count: Var },
    /// From `least` to `most` of the variables take one of the values.
    AmongWithin { vars: Vec<Var>, values: IntSet, least: i64, most: i64 },
    /// Each listed value occurs as often as its count says. Other values are free.
    Cardinality { vars: Vec<Var>, counts: Vec<(i64, Var)> },
    /// The variables take `count` different values.
    NValue { vars: Vec<Var>, count: Var },
    /// No value occurs twice, unless it is in `except`.
    DistinctExcept { vars: Vec<Var>, except: IntSet },
    /// Item `i` of one side is `j` exactly when item `j` of the other is `i`.
    Inverse { sides: Box<[Indexed; 2]>, strength: Strength },
    /// The successors form one cycle. If `partial`, nodes that are their own successors stay out of it.
    Circuit { successors: Indexed, partial: bool, strength: Strength },
    /// `left` is lexicographically less than `right`, or equal unless `strict`.
    Lex { left: Vec<Var>, right: Vec<Var>, strict: bool },
    /// Each variable is less than the next, or equal unless `strict`.
    Increasing { vars: Vec<Var>, strict: bool },
    /// Wherever `second` occurs, `first` has occurred before.
    Precede { first: i64, second: i64, vars: Vec<Var> },
    /// An item is a weight, which is not negative, and a bin. Each load is the weight of its bin's items.
    BinPacking { loads: Indexed, items: Vec<(i64, Var)> },
    /// At no time are the running tasks higher than `capacity`. No duration or height is negative.
    Cumulative { tasks: Vec<Demand>, capacity: Var },
    /// Of any two rectangles one ends, along some axis, before the other starts. Those with a size of 0 are
    /// exempt, unless `strict`.
    Diffn { rectangles: Vec<Rectangle>, strict: bool },
    /// The constraint holds if the literal is true and, with `iff`, only then.
    Reified { constraint: Box<Constraint>, lit: Lit, iff: bool },
}

impl From<Global> for Constraint {
    fn from(global: Global) -> Constraint {
        Constraint::Global(global)
    }
}

impl Global {
    /// Ties a constraint that has no reified form of its own to a literal.
    pub fn reify(constraint: Constraint, reify: Reify) -> Constraint {
        let (Reify::Iff(lit) | Reify::If(lit)) = reify else { return constraint };
        Global::Reified { constraint: Box::new(constraint), lit, iff: matches!(reify, Reify::Iff(_)) }.into()
    }

    /// Adds the constraint's propagators to the store.
    pub(crate) fn post(self, store: &mut Store) -> Outcome {
        match self {
            Global::Element { index, offset, array, result } => {
                element::post(store, index, offset, array, result)
            }
            Global::Lookup { index, offset, array, result } => {
                lookup::post(store, index, offset, array, result)
            }
            Global::Table { vars, tuples } => table::post(store, vars, tuples),
            Global::Regular { vars, automaton } => regular::post(store, vars, automaton),
            Global::Among { vars, values, count } => among::post(store, vars, values, Count::Is(count)),
            Global::AmongWithin { vars, values, least, most } => {
                among::post(store, vars, values, Count::Within(least, most))
            }
            Global::Cardinality { vars, counts } => cardinality::post(store, vars, counts),
            Global::NValue { vars, count } => nvalue::post(store, vars, count),
            Global::DistinctExcept { vars, except } => {
                store.add_propagator(except::DistinctExcept { vars: vars.into(), except });
                Ok(())
            }
            Global::Inverse { sides, strength } => inverse::post(store, *sides, strength),
            Global::Circuit { successors, partial, strength } => {
                circuit::post(store, successors, partial, strength)
            }
            Global::Lex { left, right, strict } => lex::post(store, left, right, strict),
            Global::Increasing { vars, strict } => vars.windows(2).try_for_each(|pair| {
                store.post(Constraint::linear(
                    vec![(1, pair[0]), (-1, pair[1])],
                    Relation::Le,
                    -i64::from(strict),
                ))
            }),
            Global::Precede { first, second, vars } => {
                store.add_propagator(precede::Precede { first, second, vars: vars.into() });
                Ok(())
            }
            Global::BinPacking { loads, items } => packing::post(store, loads, items),
            Global::Cumulative { tasks, capacity } => cumulative::post(store, tasks, capacity),
            Global::Diffn { rectangles, strict } => diffn::post(store, rectangles, strict),
            Global::Reified { constraint, lit, iff } => reified::post(store, *constraint, lit, iff),
        }
    }

    /// Replaces each occurrence of a variable by its image.
    pub(crate) fn map_vars(&mut self, image: &mut dyn FnMut(Var) -> Var) {
        let mut map = |var: &mut Var| *var = image(*var);
        match self {
            Global::Element { index, array, result, .. } => {
                Rc::make_mut(array).iter_mut().chain([index, result]).for_each(map);
            }
            Global::Lookup { index, result, .. } => [index, result].into_iter().for_each(map),
            Global::Table { vars, .. }
            | Global::Regular { vars, .. }
            | Global::AmongWithin { vars, .. }
            | Global::DistinctExcept { vars, .. }
            | Global::Circuit { successors: Indexed { vars, .. }, .. }
            | Global::Increasing { vars, .. }
            | Global::Precede { vars, .. } => vars.iter_mut().for_each(map),
            Global::Among { vars, count, .. } | Global::NValue { vars, count } => {
                vars.iter_mut().chain([count]).for_each(map);
            }
            Global::Cardinality { vars, counts: pairs }
            | Global::BinPacking { loads: Indexed { vars, .. }, items: pairs } => {
                vars.iter_mut().chain(pairs.iter_mut().map(|(_, var)| var)).for_each(map);
            }
            Global::Inverse { sides, .. } => sides.iter_mut().flat_map(|side| &mut side.vars).for_each(map),
            Global::Lex { left, right, .. } => left.iter_mut().chain(right).for_each(map),
            Global::Cumulative { tasks, capacity } => {
                map(capacity);
                tasks
                    .iter_mut()
                    .flat_map(|task| [&mut task.start, &mut task.duration, &mut task.height])
                    .for_each(map);
            }
            Global::Diffn { rectangles, .. } => {
                rectangles
                    .iter_mut()
                    .flat_map(|Rectangle { origin, size }| origin.iter_mut().chain(size))
                    .for_each(map);
            }
            Global::Reified { constraint, lit, .. } => {
                constraint.map_vars(image);
                *lit = Lit::new(image(lit.var()), lit.is_positive());
            }
        }
    }
}
