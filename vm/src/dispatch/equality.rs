//! Comparing the values that are quick to compare. `None` leaves the matter to the slow path.
#![allow(unsafe_op_in_unsafe_fn)]

use super::state::{REAL, field, has_header, header_of, is_object, is_open};
use crate::heap::Kind;
use crate::value::Atom;
use std::cmp::Ordering;

/// Bounds the work, and so the recursion, on trees that are deep or cyclic.
const BUDGET: u32 = 256;

/// Both must be strings. Their last words are padded with zeros.
#[inline]
pub(super) unsafe fn order_strings(left: u64, right: u64) -> Ordering {
    let (left_header, right_header) = (header_of(left), header_of(right));
    for index in 0..(left_header.min(right_header) >> 32) as usize {
        let (left, right) = (*field(left, index), *field(right, index));
        if left != right {
            return u64::from_be(left).cmp(&u64::from_be(right));
        }
    }
    string_size(left_header).cmp(&string_size(right_header))
}

#[inline(always)]
pub(super) fn string_size(header: u64) -> u64 {
    (header >> 32) * 8 - u64::from(header as u32 >> 8)
}

/// Both must be valid values.
#[inline(never)]
pub(super) unsafe fn are_equal(left: u64, right: u64) -> Option<bool> {
    within_budget(left, right, &mut { BUDGET })
}

unsafe fn within_budget(left: u64, right: u64, budget: &mut u32) -> Option<bool> {
    if left == right {
        return Some(true);
    } else if is_open(left) || is_open(right) {
        return None;
    } else if !(is_object(left) && is_object(right)) {
        // Words of different widths may be equal, and under `tell` so may an integer and a real.
        let is_loose = |word: u64| {
            word as u8 == Atom::Word32 as u8 || word as u8 == Atom::Word8 as u8 || has_header(word, REAL)
        };
        return (!is_loose(left) && !is_loose(right)).then_some(false);
    }
    let (header, kind) = (header_of(left), header_of(left) as u8);
    if kind != header_of(right) as u8 {
        None
    } else if kind == Kind::String as u8 {
        Some(order_strings(left, right).is_eq())
    } else if kind == Kind::Ref as u8 || kind == Kind::Array as u8 || kind == Kind::Closure as u8 {
        Some(false)
    } else if header == REAL {
        Some(f64::from_bits(*field(left, 0)) == f64::from_bits(*field(right, 0)))
    } else if kind > Kind::Con as u8 {
        None
    } else if header != header_of(right) {
        Some(false)
    } else {
        *budget = budget.checked_sub(1)?;
        for index in 0..(header >> 32) as usize {
            if !within_budget(*field(left, index), *field(right, index), budget)? {
                return Some(false);
            }
        }
        Some(true)
    }
}
