//! The pool of rows, and the simplex, which holds only those that have lately been needed.

use super::row::{Column, Row};
use dml_model::INFINITY;
use dml_simplex::{Outcome, Simplex};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// A row of the pool comes in when the point is this far outside it.
const LEAST_VIOLATION: f64 = 1e-5;
/// So many rows come in at a time, and one more for every two that are in.
const BATCH: usize = 100;
/// A cut goes out when it has been slack at so many reviews in a row.
const CUT_PATIENCE: u32 = 3;
/// And likewise a row of the model.
const ROW_PATIENCE: u32 = 12;
/// The cuts that are out may have this many coefficients, and as many again as the model has.
const SPARE_CUT_ENTRIES: u64 = 30_000;

/// Cuts with so many coefficients in all are no burden, however small the model.
const LIGHT_CUT_ENTRIES: usize = 5000;

/// A cut with at most so many terms stays in the pool when it is dropped.
const SHORT_CUT: usize = 100;

struct Pooled {
    row: Row,
    length: f64,
    largest: f64,
    is_cut: bool,
    is_active: bool,
    /// How many reviews in a row it has been slack or out.
    idle: u32,
}

impl Pooled {
    fn is_old(&self) -> bool {
        !self.row.is_equation() && self.idle >= if self.is_cut { CUT_PATIENCE } else { ROW_PATIENCE }
    }

    fn is_spare(&self) -> bool {
        self.is_cut && !self.is_active
    }
}

pub struct Lp {
    pub columns: Vec<Column>,
    pub simplex: Simplex,
    /// The latest optimum.
    pub values: Vec<f64>,
    /// What was spent outside the simplex.
    pub work: u64,
    pool: Vec<Pooled>,
    /// For each row of the simplex, its place in the pool.
    active: Vec<u32>,
    fingerprints: FxHashSet<u64>,
    model_entries: u64,
    cut_entries: u64,
}

fn in_floats(row: &Row) -> dml_simplex::Row {
    dml_simplex::Row {
        terms: row.terms.iter().map(|&(column, value)| (column, value as f64)).collect(),
        lower: if row.lower == -INFINITY { f64::NEG_INFINITY } else { row.lower as f64 },
        upper: row.upper as f64,
    }
}

/// A simplex with all of these rows.
pub fn simplex_of<'a>(
    columns: &[Column],
    cost: &[(u32, i64)],
    rows: impl Iterator<Item = &'a Row>,
) -> Simplex {
    let in_box = |column: &Column| match column.is_bounded() {
        true => dml_simplex::Column { lower: column.lower as f64, upper: column.upper as f64, cost: 0.0 },
        false => dml_simplex::Column { lower: 0.0, upper: 0.0, cost: 0.0 },
    };
    let mut boxes: Vec<dml_simplex::Column> = columns.iter().map(in_box).collect();
    cost.iter().for_each(|&(column, value)| boxes[column as usize].cost = value as f64);
    Simplex::new(&boxes, &rows.map(in_floats).collect::<Vec<_>>())
}

impl Lp {
    /// Only the equations start in the simplex.
    pub fn new(columns: Vec<Column>, cost: &[(u32, i64)], rows: Vec<Row>) -> Lp {
        let mut lp = Lp {
            simplex: Simplex::default(),
            values: vec![0.0; columns.len()],
            columns,
            work: 0,
            pool: Vec::new(),
            active: Vec::new(),
            fingerprints: FxHashSet::default(),
            model_entries: 0,
            cut_entries: 0,
        };
        for row in rows {
            lp.add_to_pool(row, false);
        }
        lp.simplex = simplex_of(&lp.columns, cost, lp.rows());
        lp.simplex.retain_rows(|row| lp.pool[row].row.is_equation());
        lp.pool.iter_mut().for_each(|pooled| pooled.is_active = pooled.row.is_equation());
        lp.active = (0..lp.pool.len() as u32).filter(|&row| lp.pool[row as usize].is_active).collect();
        lp.work = 30 * lp.model_entries;
        lp
    }

    /// All the work so far.
    pub fn spent(&self) -> u64 {
        self.work + self.simplex.work()
    }

    /// The number of coefficients in the pool.
    pub fn pool_size(&self) -> u64 {
        self.model_entries + self.cut_entries
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.pool.iter().map(|pooled| &pooled.row)
    }

    /// The places in the pool of the rows that are not cuts.
    pub fn model_rows(&self) -> Vec<u32> {
        (0..self.pool.len() as u32).filter(|&row| !self.pool[row as usize].is_cut).collect()
    }

    pub fn active_cuts(&self) -> usize {
        self.active.iter().filter(|&&row| self.pool[row as usize].is_cut).count()
    }

    /// A row of the simplex, and the size of its largest coefficient.
    pub fn active_row(&self, row: u32) -> (&Row, f64) {
        let pooled = &self.pool[self.active[row as usize] as usize];
        (&pooled.row, pooled.largest)
    }

    /// The multipliers of a basic column's row of the tableau, by place in the pool.
    pub fn tableau_row(&mut self, column: usize) -> Vec<(u32, f64)> {
        let mut multipliers = self.simplex.tableau_multipliers(column);
        multipliers.iter_mut().for_each(|term| term.0 = self.active[term.0 as usize]);
        multipliers
    }

    /// The duals that are not zero, by row of the simplex.
    pub fn duals(&self) -> Vec<(u32, f64)> {
        let tight = (0..self.active.len()).filter(|&row| !self.simplex.is_row_slack(row));
        tight.map(|row| (row as u32, self.simplex.dual(row))).filter(|dual| dual.1 != 0.0).collect()
    }

    /// As `duals`, by place in the pool.
    pub fn pooled_duals(&self) -> Vec<(u32, f64)> {
        self.duals().into_iter().map(|(row, dual)| (self.active[row as usize], dual)).collect()
    }

    /// Says whether the row is new.
    pub fn add_to_pool(&mut self, row: Row, is_cut: bool) -> bool {
        if !self.fingerprints.insert(FxBuildHasher.hash_one(&row)) {
            return false;
        }
        *(if is_cut { &mut self.cut_entries } else { &mut self.model_entries }) += 2 + row.terms.len() as u64;
        let largest = row.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1) as f64;
        self.pool.push(Pooled { length: row.length(), largest, row, is_cut, is_active: false, idle: 0 });
        true
    }

    /// Adds a cut to the pool and to the simplex, and says whether it is new.
    pub fn add_cut(&mut self, cut: Row) -> bool {
        let is_new = self.add_to_pool(cut, true);
        if is_new {
            self.activate(self.pool.len() - 1);
        }
        is_new
    }

    fn activate(&mut self, row: usize) {
        let pooled = &mut self.pool[row];
        (pooled.is_active, pooled.idle) = (true, 0);
        self.simplex.add_row(&in_floats(&pooled.row));
        self.active.push(row as u32);
    }

    pub fn solve(&mut self, work: u64) -> Outcome {
        let outcome = self.simplex.solve(work);
        if outcome == Outcome::Optimal {
            self.values
                .iter_mut()
                .enumerate()
                .for_each(|(column, value)| *value = self.simplex.value(column));
            self.work += self.values.len() as u64;
        }
        outcome
    }

    /// Brings in the rows of the pool that the optimum violates most, and says whether there were any.
    pub fn activate_violated(&mut self) -> bool {
        let mut violated: Vec<(f64, usize)> = Vec::new();
        for (index, pooled) in self.pool.iter().enumerate().filter(|(_, pooled)| !pooled.is_active) {
            self.work += 6 + 2 * pooled.row.terms.len() as u64;
            let violation = pooled.row.violation(&self.values);
            if violation > LEAST_VIOLATION * pooled.largest.sqrt() {
                violated.push((violation / pooled.length, index));
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(BATCH + self.active.len() / 2);
        violated.iter().for_each(|&(_, row)| self.activate(row));
        !violated.is_empty()
    }

    /// Ages the slack rows, and takes out the old ones once there are enough to pay for new factors.
    pub fn review(&mut self) {
        let mut old = 0;
        for (row, &place) in self.active.iter().enumerate() {
            let pooled = &mut self.pool[place as usize];
            pooled.idle = if self.simplex.is_row_slack(row) { pooled.idle + 1 } else { 0 };
            old += usize::from(pooled.is_old());
        }
        self.work += 4 * self.active.len() as u64;
        if 10 * old > self.active.len() {
            self.retain_active(|lp, row| !lp.pool[lp.active[row] as usize].is_old());
        }
    }

    /// Whether the cuts in the simplex have many more coefficients than its other rows.
    pub fn is_burdened(&self) -> bool {
        let mut entries = [0; 2];
        for pooled in self.active.iter().map(|&place| &self.pool[place as usize]) {
            entries[usize::from(pooled.is_cut)] += pooled.row.terms.len();
        }
        entries[1] > LIGHT_CUT_ENTRIES + entries[0]
    }

    /// At an optimum: drops the cuts that its cost does not rest on, since they would slow every step.
    pub fn drop_idle_cuts(&mut self) {
        let mut is_idle = vec![false; self.active.len()];
        for (row, &place) in self.active.iter().enumerate().rev() {
            is_idle[row] = self.pool[place as usize].is_cut && self.simplex.loosen_row(row);
            // Its bounds must not stop the steps for the others.
            if is_idle[row] {
                self.simplex.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY);
            }
        }
        self.retain_active(|lp, row| !is_idle[row] || !lp.simplex.is_row_slack(row));
        self.forget_cuts(|cut| cut.row.terms.len() > SHORT_CUT);
    }

    fn retain_active(&mut self, keep: impl Fn(&Lp, usize) -> bool) {
        for row in 0..self.active.len() {
            self.pool[self.active[row] as usize].is_active = keep(self, row);
        }
        self.simplex.retain_rows(|row| self.pool[self.active[row] as usize].is_active);
        self.active.retain(|&place| self.pool[place as usize].is_active);
    }

    /// At the root: forgets the cuts that have been out longest, if the pool has grown too large.
    pub fn trim_pool(&mut self) {
        let mut spare: Vec<(u32, u64)> = Vec::new();
        for pooled in self.pool.iter_mut().filter(|pooled| pooled.is_spare()) {
            pooled.idle += 1;
            spare.push((pooled.idle, 2 + pooled.row.terms.len() as u64));
        }
        spare.sort_unstable();
        let mut room = SPARE_CUT_ENTRIES + self.model_entries;
        let overflows = |&&(_, size): &&(u32, u64)| room.checked_sub(size).map(|left| room = left).is_none();
        if let Some(&(too_idle, _)) = spare.iter().find(overflows) {
            self.forget_cuts(|cut| cut.idle >= too_idle);
        }
    }

    /// Forgets the cuts that are out and unwanted.
    fn forget_cuts(&mut self, is_unwanted: impl Fn(&Pooled) -> bool) {
        let mut places = Vec::with_capacity(self.pool.len());
        let mut kept = 0;
        self.pool.retain(|pooled| {
            let stays = !pooled.is_spare() || !is_unwanted(pooled);
            places.push(kept);
            kept += u32::from(stays);
            if !stays {
                self.fingerprints.remove(&FxBuildHasher.hash_one(&pooled.row));
                self.cut_entries -= 2 + pooled.row.terms.len() as u64;
            }
            stays
        });
        self.active.iter_mut().for_each(|place| *place = places[*place as usize]);
    }
}
