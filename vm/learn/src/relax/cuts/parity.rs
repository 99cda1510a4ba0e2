//! Sets of tight rows whose sum is odd, though it is even at nearly all fractional columns. Halving such a sum
//! gives a cut, as for an odd cycle of conflicts (Koster, Zymolka and Kutschka, 2009).

use super::Harvest;
use super::point::{NEAR, Point};

const MOST_ROWS: usize = 2048;
const MOST_COLUMNS: usize = 1024;
const MOST_SETS: usize = 200;
/// The odd columns of a set must be nearer than this to their bounds, in all.
const MOST_DISTANCE: f64 = 0.9;

/// A sum of rows modulo 2.
#[derive(Clone)]
struct Parity {
    columns: Vec<u64>,
    rows: Vec<u64>,
    row_count: u32,
    is_odd: bool,
}

fn ones(words: &[u64]) -> impl Iterator<Item = usize> + '_ {
    let rests = |word: u64| std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    words.iter().enumerate().flat_map(move |(index, &word)| {
        rests(word).take_while(|&rest| rest != 0).map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}

/// Each set is given by the places of its rows in the pool, and the smallest come first.
pub fn odd_sets(point: &Point, candidates: &[u32], harvest: &mut Harvest) -> Vec<Vec<u32>> {
    let distance = |column: usize| point.variables[column].distance();
    let mut inside: Vec<usize> = (0..point.columns.len()).filter(|&column| distance(column) > NEAR).collect();
    if inside.len() > MOST_COLUMNS {
        return Vec::new();
    }
    inside.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    let (rows, mut sums) = tight_rows(point, candidates, &inside, harvest);
    let mut sets = Vec::new();
    for bit in 0..inside.len() {
        let has_bit = |sum: &Parity| sum.columns[bit / 64] >> (bit % 64) & 1 == 1;
        let holders = sums.iter().enumerate().filter(|(_, sum)| has_bit(sum));
        let shortest = holders.min_by_key(|(_, sum)| sum.row_count).map(|(place, _)| place);
        harvest.work += 2 * sums.len() as u64;
        let Some(pivot) = shortest.map(|place| sums.swap_remove(place)) else { continue };
        for sum in sums.iter_mut().filter(|sum| has_bit(sum)) {
            sum.columns.iter_mut().zip(&pivot.columns).for_each(|(ours, theirs)| *ours ^= theirs);
            sum.rows.iter_mut().zip(&pivot.rows).for_each(|(ours, theirs)| *ours ^= theirs);
            sum.row_count = sum.rows.iter().map(|word| word.count_ones()).sum();
            sum.is_odd ^= pivot.is_odd;
            harvest.work += 20 + (sum.columns.len() + 2 * sum.rows.len()) as u64;
            let mut total = 0.0;
            let mut is_near = |other: usize| {
                total += distance(inside[other]);
                total < MOST_DISTANCE
            };
            if sum.is_odd && ones(&sum.columns).all(&mut is_near) {
                sets.push(ones(&sum.rows).map(|place| rows[place]).collect::<Vec<u32>>());
            }
        }
        if harvest.is_spent() || sets.len() > 4 * MOST_SETS {
            break;
        }
    }
    sets.sort_by_key(Vec::len);
    sets.truncate(MOST_SETS);
    sets
}

/// The tight rows that are odd at some column of `inside`, with every column measured from its nearer bound.
fn tight_rows(
    point: &Point,
    candidates: &[u32],
    inside: &[usize],
    harvest: &mut Harvest,
) -> (Vec<u32>, Vec<Parity>) {
    let mut bits = vec![None; point.columns.len()];
    inside.iter().enumerate().for_each(|(bit, &column)| bits[column] = Some(bit));
    let (mut rows, mut sums) = (Vec::new(), Vec::new());
    for &row in candidates {
        let activity = point.variables[point.columns.len() + row as usize];
        if activity.distance().abs() > NEAR || rows.len() == MOST_ROWS {
            continue;
        }
        let terms = &point.rows[row as usize].terms;
        let odd = || terms.iter().filter(|term| term.1 % 2 != 0).map(|term| term.0 as usize);
        harvest.work += 3 * terms.len() as u64;
        if odd().all(|column| bits[column].is_none()) {
            continue;
        }
        let mut columns = vec![0; inside.len().div_ceil(64)];
        odd().filter_map(|column| bits[column]).for_each(|bit| columns[bit / 64] |= 1 << (bit % 64));
        let parity =
            odd().fold(activity.nearer_bound(), |sum, column| sum ^ point.variables[column].nearer_bound());
        sums.push(Parity { columns, rows: Vec::new(), row_count: 1, is_odd: parity % 2 != 0 });
        rows.push(row);
    }
    for (place, sum) in sums.iter_mut().enumerate() {
        sum.rows.resize(rows.len().div_ceil(64), 0);
        sum.rows[place / 64] = 1 << (place % 64);
    }
    harvest.work += 100 * rows.len() as u64;
    (rows, sums)
}
