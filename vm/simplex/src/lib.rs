//! A sparse dual simplex for bounded variables, which starts warm after bounds, rows or costs have changed.
//!
//! It minimises `Σ cost * x` over columns `x` within their bounds and rows `Σ coefficient * x` within theirs.
//! Any bound may be infinite. The method follows Koberstein, *The dual simplex method, techniques for a fast
//! and stable implementation* (2005). It computes in floating point, so its answers prove nothing: a caller
//! that needs a proof derives one from the multipliers.
//!
//! ```
//! use dml_simplex::{Column, Outcome, Row, Simplex};
//!
//! let columns = [2.0, 3.0].map(|cost| Column { lower: 0.0, upper: 3.0, cost });
//! let rows = [Row { terms: vec![(0, 1.0), (1, 1.0)], lower: 4.0, upper: f64::INFINITY }];
//! let mut simplex = Simplex::new(&columns, &rows);
//! assert_eq!(simplex.solve(u64::MAX), Outcome::Optimal);
//! assert_eq!((simplex.value(0), simplex.value(1)), (3.0, 1.0));
//!
//! simplex.set_bounds(0, 0.0, 0.5);
//! assert_eq!(simplex.solve(u64::MAX), Outcome::Infeasible);
//! ```
#![forbid(unsafe_code)]

mod answers;
mod edit;
mod eliminate;
mod factor;
mod iterate;
mod phases;
mod ratio;
mod refresh;
mod scale;
mod sparse;

use factor::Factor;
use phases::Phase;
use ratio::RatioTest;
use sparse::{Lines, Scattered};

/// How far a scaled value may be outside its bounds.
const PRIMAL_TOLERANCE: f64 = 1e-7;
/// How far a scaled reduced cost may be on the wrong side of zero.
const DUAL_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
}

/// `lower <= Σ coefficient * column <= upper`. No column occurs twice, and the coefficients are finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub terms: Vec<(u32, f64)>,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Optimal,
    /// See [`Simplex::farkas`].
    Infeasible,
    /// The values are feasible, and [`Simplex::ray`] lowers their cost without end.
    Unbounded,
    /// The duals show that every solution costs more than the cut-off.
    CutOff,
    /// The work ran out. The next call goes on from here.
    Paused,
    /// Rounding errors kept it from an answer.
    Unstable,
}

/// Where a variable is. All but the basic ones are at a bound, or at zero if they have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Basic,
    Lower,
    Upper,
    Fixed,
    Free,
}

/// Which variables are basic, to come back to after a dive. It holds while the rows stay the same.
#[derive(Clone, Debug)]
pub struct Basis {
    places: Vec<Place>,
    weights: Vec<f64>,
}

/// A linear program and its current basis.
///
/// Inside, the variables are the columns and then a slack for each row, with `row + slack = 0`, all scaled.
#[derive(Clone, Debug, Default)]
pub struct Simplex {
    column_count: usize,
    rows: Lines,
    columns: Lines,
    /// What a variable's scaled value is multiplied by to give the caller's. For a slack it is negative.
    scales: Vec<f64>,
    cost_scale: f64,
    true_costs: Vec<f64>,
    true_bounds: Vec<[f64; 2]>,
    cut_off: f64,

    /// The costs and the bounds of the current phase, the costs perhaps perturbed.
    costs: Vec<f64>,
    bounds: Vec<[f64; 2]>,
    phase: Phase,
    are_costs_altered: bool,
    /// How often the costs were restored since the last answer or change.
    clean_ups: u32,
    stalled_steps: u32,

    places: Vec<Place>,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    objective: f64,
    /// For each basic variable, the squared length of its row of the basis's inverse.
    weights: Vec<f64>,
    basic: Vec<u32>,
    position: Vec<u32>,
    factor: Factor,
    is_matrix_stale: bool,
    is_factor_stale: bool,
    /// The variables whose bounds changed since the last solve.
    moved: Vec<u32>,
    /// For each position, the squared distance of its variable from its bounds.
    violations: Vec<f64>,
    /// The positions that may be violated.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,

    /// The leaving row of the basis's inverse and of the tableau, and the entering column of the tableau.
    inverse_row: Scattered,
    pivot_row: Scattered,
    pivot_column: Scattered,
    scratch: Scattered,
    basis_columns: Lines,
    ratio_test: RatioTest,
    farkas: Vec<(u32, f64)>,
    ray: Vec<f64>,
    work: u64,
    steps: u64,
}
