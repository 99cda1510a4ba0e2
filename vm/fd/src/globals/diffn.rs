//! Rectangles that do not overlap.

use super::bounds::{add_lows, high, low};
use super::{Demand, Global};
use crate::bitset::{full_word, ones};
use crate::propagator::{Advice, Change, Cost, Events, Propagator, Status, Subscriber};
use crate::{Cells, Constraint, Domains, Halt, Outcome, Store, Var};

/// Where a rectangle starts and how long it is, along each axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rectangle {
    pub origin: [Var; 2],
    pub size: [Var; 2],
}

struct Diffn {
    rectangles: Box<[Rectangle]>,
    strict: bool,
    /// The set of rectangles that changed since they were last compared with the others.
    moved: Cells,
}

pub(super) fn post(store: &mut Store, rectangles: Vec<Rectangle>, strict: bool) -> Outcome {
    (0..2).try_for_each(|axis| post_projection(store, &rectangles, axis))?;
    let (domains, words) = (store.domains_mut(), rectangles.len().div_ceil(64));
    let moved = domains.new_cells(words);
    (0..words).for_each(|at| domains.set_cell(moved, at, full_word(rectangles.len(), at)));
    store.add_propagator(Diffn { rectangles: rectangles.into(), strict, moved });
    Ok(())
}

/// Seen along one axis, rectangles of known sizes are tasks that share the room across it.
fn post_projection(store: &mut Store, rectangles: &[Rectangle], axis: usize) -> Outcome {
    let across = 1 - axis;
    let top =
        |rectangle: &Rectangle| high(store, rectangle.origin[across]) + high(store, rectangle.size[across]);
    let bottom = rectangles.iter().map(|rectangle| low(store, rectangle.origin[across])).min();
    let room = rectangles
        .iter()
        .map(top)
        .max()
        .zip(bottom)
        .and_then(|(top, bottom)| i32::try_from(top - bottom).ok());
    // The variable is made in any case, so that its number does not depend on domains.
    let capacity = store.new_helper(room.unwrap_or(0).into(), room.unwrap_or(0).into())?;
    let is_known = |&size: &Var| store.value(size).is_some_and(|size| size >= 0);
    if room.is_none()
        || rectangles.len() < 3
        || !rectangles.iter().flat_map(|rectangle| &rectangle.size).all(is_known)
    {
        return Ok(());
    }
    let task = |&Rectangle { origin, size }| Demand {
        start: origin[axis],
        duration: size[axis],
        height: size[across],
    };
    store.post(Global::Cumulative { tasks: rectangles.iter().map(task).collect(), capacity }.into())
}

impl Diffn {
    /// Whether the rectangle may turn out to have no area, and be free to lie anywhere.
    #[inline]
    fn may_vanish(&self, domains: &Domains, rectangle: &Rectangle) -> bool {
        !self.strict && rectangle.size.iter().any(|&size| domains.contains(size, 0))
    }

    /// Of two rectangles one ends before the other starts, along some axis. Enforces that if one way is left.
    #[inline]
    fn separate(domains: &mut Domains, one: &Rectangle, other: &Rectangle) -> Outcome {
        let mut only = None;
        for (first, second, axis) in [(one, other, 0), (other, one, 0), (one, other, 1), (other, one, 1)] {
            let (start, size, next) = (first.origin[axis], first.size[axis], second.origin[axis]);
            let possible = add_lows(domains.min(start), domains.min(size)) <= domains.max(next);
            if possible && only.replace((start, size, next)).is_some() {
                return Ok(());
            }
        }
        let (start, size, next) = only.ok_or(Halt::Failed)?;
        domains.set_min_wide(next, low(domains, start) + low(domains, size))?;
        domains.set_max_wide(start, high(domains, next) - low(domains, size))?;
        domains.set_max_wide(size, high(domains, next) - low(domains, start))
    }
}

impl Propagator for Diffn {
    fn subscribe(&self, to: &mut Subscriber) {
        let resized = if self.strict { Events::MIN } else { Events::DOMAIN };
        for (position, rectangle) in self.rectangles.iter().enumerate() {
            rectangle.origin.iter().for_each(|&var| to.advise(var, Events::BOUNDS, position));
            rectangle.size.iter().for_each(|&var| to.advise(var, resized, position));
        }
    }

    fn advise(&self, domains: &mut Domains, position: usize, _: &Change) -> Outcome<Advice> {
        let word = domains.cell(self.moved, position / 64);
        domains.set_cell(self.moved, position / 64, word | 1 << (position % 64));
        Ok(Advice::Run)
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        for at in 0..self.rectangles.len().div_ceil(64) {
            let moved = domains.cell(self.moved, at);
            domains.set_cell(self.moved, at, 0);
            for position in ones(moved).map(|bit| at * 64 + bit) {
                let one = &self.rectangles[position];
                if self.may_vanish(domains, one) {
                    continue;
                }
                for other in self.rectangles[..position].iter().chain(&self.rectangles[position + 1..]) {
                    if !self.may_vanish(domains, other) {
                        Diffn::separate(domains, one, other)?;
                    }
                }
            }
        }
        Ok(Status::NoFixpoint)
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        Some(Global::Diffn { rectangles: self.rectangles.to_vec(), strict: self.strict }.into())
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }
}
