//! Finding rows that every solution satisfies and the relaxation's point does not.

mod capacity;
mod clique;
mod combine;
mod implied;
mod knapsack;
mod parity;
mod point;
mod tour;

use super::lp::Lp;
use super::row::Row;
use clique::Conflicts;
use combine::Combiner;
use dml_model::Random;
use point::Point;
pub use tour::Tour;

/// A cut must be at least this far from the point.
const LEAST_DEPTH: f64 = 1e-4;
/// Of two cuts of a round whose angle has a larger cosine, only the deeper is taken.
const MOST_PARALLEL: f64 = 0.9;
const MOST_CUTS_PER_ROUND: usize = 200;
const MOST_TABLEAU_ROWS: usize = 100;
/// A column must be this far from an integer for its row of the tableau to be used.
const LEAST_FRACTION: f64 = 0.02;
/// A cut from the tableau has at most this many terms, and one more for every eight columns.
const SHORT_CUT: usize = 100;

/// The cuts of one round, and its work.
pub struct Harvest {
    cuts: Vec<(f64, Row)>,
    longest: usize,
    work: u64,
    limit: u64,
}

impl Harvest {
    fn is_spent(&self) -> bool {
        self.work > self.limit
    }

    /// Keeps the deepest of some cuts, and says whether it is deep enough.
    fn offer_best(&mut self, cuts: impl IntoIterator<Item = Row>, values: &[f64]) -> bool {
        let short = cuts.into_iter().filter(|cut| cut.terms.len() <= self.longest);
        let rated = short.map(|cut| {
            self.work += 30 * cut.terms.len() as u64;
            (cut.violation(values) / cut.length(), cut)
        });
        let best = rated.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > LEAST_DEPTH);
        best.map(|best| self.cuts.push(best)).is_some()
    }

    /// The deepest cuts that are not nearly parallel to each other.
    fn select(&mut self, column_count: usize) -> Vec<Row> {
        // Long cuts slow every later step, so they have to be deeper.
        let merit = |(depth, cut): &(f64, Row)| depth / (10.0 + cut.terms.len() as f64).sqrt();
        self.cuts.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        let mut chosen: Vec<Row> = Vec::new();
        let mut by_column: Vec<Vec<(usize, f64)>> = vec![Vec::new(); column_count];
        for (_, cut) in self.cuts.drain(..) {
            let length = cut.length();
            let mut cosines = vec![0.0; chosen.len()];
            for &(column, value) in &cut.terms {
                let others = &by_column[column as usize];
                self.work += 2 + others.len() as u64;
                others.iter().for_each(|&(other, entry)| cosines[other] += entry * value as f64 / length);
            }
            if cosines.iter().all(|&cosine| cosine <= MOST_PARALLEL) {
                for &(column, value) in &cut.terms {
                    by_column[column as usize].push((chosen.len(), value as f64 / length));
                }
                chosen.push(cut);
            }
            if chosen.len() == MOST_CUTS_PER_ROUND {
                break;
            }
        }
        chosen
    }
}

pub struct Separator {
    tours: Vec<Tour>,
    conflicts: Option<Conflicts>,
    random: Random,
}

impl Separator {
    pub fn new(tours: Vec<Tour>) -> Separator {
        Separator { tours, conflicts: None, random: Random::new(0) }
    }

    /// Cuts off the optimum of the program by subtours alone, and returns how many cuts there were.
    pub fn separate_tours(&mut self, lp: &mut Lp, work: u64) -> usize {
        let mut harvest = Harvest { cuts: Vec::new(), longest: usize::MAX, work: 0, limit: work };
        self.tours.iter().for_each(|tour| tour.separate(&lp.columns, &lp.values, &mut harvest));
        let cuts = if harvest.cuts.is_empty() { Vec::new() } else { harvest.select(lp.columns.len()) };
        lp.work += harvest.work;
        cuts.into_iter().map(|cut| usize::from(lp.add_cut(cut))).sum()
    }

    /// Cuts off the optimum of the program, with about so much work for each kind of cut. Returns how many
    /// cuts there were.
    pub fn separate(&mut self, lp: &mut Lp, work: u64) -> usize {
        let subtours = self.separate_tours(lp, 4 * work);
        if subtours > 0 {
            return subtours;
        }
        let tableau = tableau_rows(lp, work);
        let mut harvest =
            Harvest { cuts: Vec::new(), longest: usize::MAX, work: 6 * lp.pool_size(), limit: 0 };
        let conflicts = self.conflicts.get_or_insert_with(|| {
            harvest.work += 20 * lp.pool_size();
            Conflicts::new(&lp.columns, lp.rows())
        });
        harvest.limit = harvest.work + work;
        conflicts.separate(&lp.columns, &lp.values, &mut harvest);

        let point = Point::new(&lp.columns, lp.rows().collect(), &lp.values);
        let mut combiner = Combiner::new(&point);
        harvest.limit = harvest.work + work;
        harvest.longest = SHORT_CUT + lp.columns.len() / 2;
        let model_rows = lp.model_rows();
        implied::separate(&point, &model_rows, &mut harvest);

        harvest.limit = harvest.work + work;
        combiner.round_duals(&lp.pooled_duals(), &mut harvest);
        combiner.chains(&model_rows, &mut self.random, &mut harvest);

        harvest.limit = harvest.work + work;
        harvest.longest = SHORT_CUT + lp.columns.len() / 8;
        let all_rows: Vec<u32> = (0..point.rows.len() as u32).rev().collect();
        for rows in parity::odd_sets(&point, &all_rows, &mut harvest) {
            combiner.halve(&rows, &mut harvest);
        }

        harvest.limit = harvest.work + work;
        for multipliers in &tableau {
            if !harvest.is_spent() {
                combiner.gomory(multipliers, &mut harvest);
            }
        }
        let cuts = harvest.select(lp.columns.len());
        lp.work += harvest.work;
        cuts.into_iter().map(|cut| usize::from(lp.add_cut(cut))).sum()
    }
}

/// The multipliers of the most promising rows of the tableau.
fn tableau_rows(lp: &mut Lp, work: u64) -> Vec<Vec<(u32, f64)>> {
    let fraction = |column: usize| (lp.values[column] - lp.values[column].round()).abs();
    let is_source = |&column: &usize| fraction(column) > LEAST_FRACTION && lp.simplex.is_basic(column);
    let merit =
        |column: usize| fraction(column) * (1.0 - fraction(column)) / lp.simplex.tableau_weight(column);
    let mut sources: Vec<usize> = (0..lp.columns.len()).filter(is_source).collect();
    sources.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
    let limit = lp.spent() + work / 4;
    let mut rows = Vec::new();
    for column in sources.into_iter().take(MOST_TABLEAU_ROWS) {
        if lp.spent() < limit {
            rows.push(lp.tableau_row(column));
        }
    }
    rows
}
