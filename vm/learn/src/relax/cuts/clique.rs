//! Cuts from Booleans of which no two can hold together.

use super::Harvest;
use super::point::NEAR;
use crate::relax::row::{Column, Row, Sum};

/// A clique must be violated by this much.
const LEAST_VIOLATION: f64 = 0.02;

/// The conflicts that the rows show. Side `2 * column` is that a column is 1, and the next that it is 0.
#[derive(Default)]
pub struct Conflicts {
    cliques: Vec<Vec<u32>>,
    cliques_of: Vec<Vec<u32>>,
}

impl Conflicts {
    pub fn new<'a>(columns: &[Column], rows: impl Iterator<Item = &'a Row>) -> Conflicts {
        let mut conflicts =
            Conflicts { cliques: Vec::new(), cliques_of: vec![Vec::new(); 2 * columns.len()] };
        for row in rows {
            conflicts.read(columns, row, 1, row.upper);
            if row.is_equation() {
                conflicts.read(columns, row, -1, -row.lower);
            }
        }
        conflicts
    }

    /// Notes the heaviest Booleans of `sign * row <= limit`, as far as no two of them fit.
    fn read(&mut self, columns: &[Column], row: &Row, sign: i64, limit: i64) {
        let mut room = i128::from(limit);
        let mut weights = Vec::new();
        for &(column, value) in &row.terms {
            let bounds = &columns[column as usize];
            room -= bounds.range((sign * value).into()).0;
            if bounds.is_binary() {
                weights.push((i128::from(value.abs()), 2 * column + u32::from(sign * value < 0)));
            }
        }
        weights.sort_unstable_by_key(|&(weight, side)| (-weight, side));
        let size = 1 + weights.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > room).count();
        if size > 1 {
            let clique: Vec<u32> = weights[..size].iter().map(|weight| weight.1).collect();
            clique.iter().for_each(|&side| self.cliques_of[side as usize].push(self.cliques.len() as u32));
            self.cliques.push(clique);
        }
    }

    fn neighbours(&self, side: u32) -> impl Iterator<Item = u32> + '_ {
        let cliques = self.cliques_of[side as usize].iter().map(|&clique| &self.cliques[clique as usize]);
        cliques.flatten().copied().filter(move |&other| other != side)
    }

    /// Grows a clique greedily from each fractional side that no cut has yet.
    pub fn separate(&self, columns: &[Column], values: &[f64], harvest: &mut Harvest) {
        let value = |side: u32| {
            if side.is_multiple_of(2) { values[side as usize / 2] } else { 1.0 - values[side as usize / 2] }
        };
        let is_start = |&side: &u32| {
            self.cliques_of[side as usize].len() > 1 && (NEAR..1.0 - NEAR).contains(&value(side))
        };
        let mut starts: Vec<u32> = (0..self.cliques_of.len() as u32).filter(is_start).collect();
        starts.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
        let mut stamps = vec![0_u32; self.cliques_of.len()];
        let mut is_covered = vec![false; self.cliques_of.len()];
        let mut stamp = 0;
        for start in starts {
            if is_covered[start as usize] || harvest.is_spent() {
                continue;
            }
            stamp += 1;
            let is_new = |other: &u32| std::mem::replace(&mut stamps[*other as usize], stamp) != stamp;
            let mut candidates: Vec<u32> = self.neighbours(start).filter(is_new).collect();
            harvest.work += 12 * candidates.len() as u64;
            candidates.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
            let mut clique = vec![start];
            let mut total = value(start);
            while total + candidates.iter().map(|&side| value(side)).sum::<f64>() > 1.0 + LEAST_VIOLATION
                && let Some(next) = candidates.pop()
            {
                clique.push(next);
                total += value(next);
                stamp += 1;
                harvest.work +=
                    self.neighbours(next).map(|other| stamps[other as usize] = stamp).count() as u64;
                harvest.work += 2 * candidates.len() as u64;
                candidates.retain(|&other| stamps[other as usize] == stamp);
            }
            if total > 1.0 + LEAST_VIOLATION {
                let mut excess = Sum::constant(-1);
                for side in clique {
                    is_covered[side as usize] = true;
                    excess.terms.push((side / 2, if side.is_multiple_of(2) { 1 } else { -1 }));
                    excess.constant += i128::from(side % 2);
                }
                harvest.offer_best(Row::at_most_zero(excess, columns), values);
            }
        }
    }
}
