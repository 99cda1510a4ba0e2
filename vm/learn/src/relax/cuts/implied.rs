//! Cuts from the bounds that one Boolean of a row puts on its other columns.
//!
//! From `x + y <= 20 * open`, with `x <= 10`, they give `x <= 10 * open`.

use super::Harvest;
use super::point::{NEAR, Point};
use crate::relax::row::{Row, Sum};

pub fn separate(point: &Point, rows: &[u32], harvest: &mut Harvest) {
    for &index in rows {
        let row = point.rows[index as usize];
        if row.terms.len() > 2 && !harvest.is_spent() {
            harvest.work += 2 * row.terms.len() as u64;
            separate_side(point, row, 1, harvest);
            if row.is_equation() {
                separate_side(point, row, -1, harvest);
            }
        }
    }
}

/// For `sign * row <= sign * upper`, and its heaviest Boolean that is fractional.
fn separate_side(point: &Point, row: &Row, sign: i64, harvest: &mut Harvest) {
    let is_switch = |&&(column, _): &&(u32, i64)| {
        point.columns[column as usize].is_binary() && point.variables[column as usize].distance() > NEAR
    };
    let Some(&switch) = row.terms.iter().filter(is_switch).max_by_key(|term| term.1.abs()) else { return };
    // How far a column is from the bound at which its term is least.
    let rise = |(column, value): (u32, i64)| {
        let direction = i128::from(sign * value.signum());
        let least = point.columns[column as usize].range(direction).0;
        Sum { terms: vec![(column, direction)], ..Sum::constant(-least) }
    };
    let least = |&(column, value): &(u32, i64)| point.columns[column as usize].range((sign * value).into()).0;
    let room = i128::from(sign * row.upper - switch.1.abs()) - row.terms.iter().map(least).sum::<i128>();
    let Ok(room @ 0..) = i64::try_from(room) else { return };
    let is_on = rise(switch);
    harvest.work += 8 * row.terms.len() as u64;
    for &(column, value) in row.terms.iter().filter(|term| term.0 != switch.0) {
        let bounds = point.variables[column as usize];
        let (range, allowed) = (bounds.upper - bounds.lower, room / value.abs());
        let risen = if sign * value > 0 {
            bounds.value - bounds.lower as f64
        } else {
            bounds.upper as f64 - bounds.value
        };
        if allowed < range
            && risen + (range - allowed) as f64 * is_on.value(point.values) > range as f64 + NEAR
        {
            let excess = rise((column, value)).plus(range - allowed, &is_on).shifted(-range);
            harvest.offer_best(Row::at_most_zero(excess, point.columns), point.values);
        }
    }
}
