//! Gaussian elimination of the part of a basis that is truly simultaneous.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Col;
use super::factor::Factor;
use crate::number::{Approx, Sparse, add_multiple, entry};

/// A pivot may be this much smaller than the largest in its column, if it makes fewer new entries.
const PIVOT_THRESHOLD: f64 = 0.25;

/// Eliminates the sparsest column first, on its shortest stable row. Dependent rows and columns are left.
pub fn eliminate(remaining: Vec<(usize, Vec<(Col, f64)>)>, factor: &mut Factor) {
    let width = remaining.iter().flat_map(|(_, terms)| terms).map(|term| term.0 + 1).max().unwrap_or(0);
    // A superset of the rows in which each column occurs.
    let mut occurrences: Vec<Vec<usize>> = vec![Vec::new(); width];
    let mut names = Vec::with_capacity(remaining.len());
    let mut rows: Vec<Sparse> = Vec::with_capacity(remaining.len());
    for (name, mut terms) in remaining {
        terms.sort_by_key(|term| term.0);
        terms.iter().for_each(|term| occurrences[term.0].push(rows.len()));
        names.push(name);
        rows.push(terms.into_iter().map(|(col, factor)| (col, factor.into())).collect());
    }
    let used = occurrences.iter().enumerate().filter(|(_, places)| !places.is_empty());
    let mut queue: BinaryHeap<_> = used.map(|(col, places)| Reverse((places.len(), col))).collect();
    let mut swept = Vec::new();
    while let Some(Reverse((count, col))) = queue.pop() {
        let mut places = std::mem::take(&mut occurrences[col]);
        places.sort_unstable();
        places.dedup();
        places.retain(|&row| !entry(&rows[row], col).is_zero());
        if places.len() > count {
            queue.push(Reverse((places.len(), col)));
            occurrences[col] = places;
            continue;
        }
        let size = |row: usize| entry(&rows[row], col).value.abs();
        let largest = places.iter().map(|&row| size(row)).fold(0.0, f64::max);
        let stable = places.iter().copied().filter(|&row| size(row) >= PIVOT_THRESHOLD * largest);
        let Some(chosen) = stable.min_by_key(|&row| rows[row].len()) else { continue };
        let mut rest = std::mem::take(&mut rows[chosen]);
        let pivot = take_entry(&mut rest, col).value;
        swept.clear();
        for row in places.into_iter().filter(|&row| row != chosen) {
            let multiple = take_entry(&mut rows[row], col).value / pivot;
            rows[row] = add_multiple(&rows[row], -multiple, &rest, |new| occurrences[new].push(row));
            swept.push((names[row], multiple));
        }
        factor.record(names[chosen], (col, pivot), &rest, &swept);
    }
}

fn take_entry(row: &mut Sparse, col: Col) -> Approx {
    row.binary_search_by_key(&col, |term| term.0).map_or(Approx::ZERO, |place| row.remove(place).1)
}
