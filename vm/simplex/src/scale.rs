//! Scaling by powers of two, which loses no digits.

use crate::Row;

const PASSES: usize = 3;
/// No column is scaled by more than this, since its tolerance is scaled with it.
const MOST_COLUMN_SCALE: f64 = 1024.0;

/// The power of two that brings the geometric mean of the smallest and the largest of the values near 1.
pub(crate) fn balancing(values: impl Iterator<Item = f64>) -> f64 {
    let sizes = values.map(f64::abs).filter(|&size| size > 0.0);
    let (least, most) =
        sizes.fold((f64::INFINITY, 0.0), |(least, most), size| (size.min(least), size.max(most)));
    if most == 0.0 { 1.0 } else { 1.0 / power_of_two(least.sqrt() * most.sqrt()) }
}

/// The power of two that is nearest to a positive number.
pub(crate) fn power_of_two(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & EXPONENT).max(f64::MIN_POSITIVE)
}

/// What each column's entries are multiplied by.
pub(crate) fn column_scales(count: usize, rows: &[Row]) -> Vec<f64> {
    let mut scales = vec![1.0; count];
    for _ in 0..PASSES {
        let mut ranges = vec![[f64::INFINITY, 0.0]; count];
        for row in rows {
            let scale = balancing(row.terms.iter().map(|&(column, value)| value * scales[column as usize]));
            for &(column, value) in row.terms.iter().filter(|term| term.1 != 0.0) {
                let [least, most] = &mut ranges[column as usize];
                *least = least.min(value.abs() * scale);
                *most = most.max(value.abs() * scale);
            }
        }
        for (scale, range) in scales.iter_mut().zip(ranges).filter(|(_, range)| range[1] > 0.0) {
            *scale = balancing(range.into_iter()).clamp(1.0 / MOST_COLUMN_SCALE, MOST_COLUMN_SCALE);
        }
    }
    scales
}
