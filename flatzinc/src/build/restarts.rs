//! The predicates of MiniZinc's `on_restart`. They constrain nothing, but tell the search what to do in each round.

use super::arguments::Arguments;
use super::{Built, Refusal, nothing};
use dml_fd::Var;

/// What happens to a variable at each restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnRestart {
    /// It is told how the last round ended.
    Status,
    /// If it became true, the search is over.
    Complete,
    /// It is given a random value in this range.
    Uniform(i64, i64),
    /// It is given the value of this variable in the last solution.
    Solution(Var),
    /// It is given the last value that this variable had.
    LastValue(Var),
}

/// The variable is the argument at `at`.
pub(super) fn note(a: &mut Arguments, at: usize, action: OnRestart) -> Built {
    match action {
        _ if a.is_tied() => return Err(Refusal::Invalid("it cannot be reified")),
        _ if a.builder.model.has_floats() => return Err(Refusal::Invalid("it is not supported with floats")),
        OnRestart::Uniform(low, high) if low > high => return Err(Refusal::Invalid("the range is empty")),
        _ => {}
    }
    let var = a.var(at)?;
    a.builder.on_restart.push((var, action));
    Ok(nothing())
}

pub(super) fn copy(a: &mut Arguments, action: fn(Var) -> OnRestart) -> Built {
    let source = a.var(0)?;
    note(a, 1, action(source))
}
