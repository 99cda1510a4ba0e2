//! Rewrites the core into faster core.
//!
//! Two passes alternate: `prune` goes backward, drops what is unused and counts the rest; `simplify`
//! goes forward, folds what is known and inlines. Neither drops or reorders a step that can wait,
//! raise or have an effect.

mod fold;
mod loops;
mod prune;
mod simplify;
mod template;

pub use template::{Template, freshen};

use crate::ir::{Step, Supply};
use crate::program::Program;

/// Each round uncovers less, and most units need one or two.
const MOST_ROUNDS: usize = 3;

pub fn optimise(mut body: Vec<Step>, supply: &mut Supply, program: &mut Program) -> Vec<Step> {
    let mut usage = prune::prune(&mut body, supply, true);
    for round in 1..=MOST_ROUNDS {
        let is_promising;
        (body, is_promising) = simplify::simplify(body, &usage, supply, program);
        usage = prune::prune(&mut body, supply, round < MOST_ROUNDS);
        if !is_promising && !usage.is_reshaped {
            break;
        }
    }
    body
}
