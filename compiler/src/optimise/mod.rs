//! Rewrites the core into faster core.

use crate::ir::{Step, Supply};
use crate::program::Program;

pub fn optimise(body: Vec<Step>, _supply: &mut Supply, _program: &mut Program) -> Vec<Step> {
    body
}
