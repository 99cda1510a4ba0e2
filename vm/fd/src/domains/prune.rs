//! Removing values. Each operation fails rather than leave a domain empty.

use super::read::rebase;
use super::{Domain, Domains, flag, low_bits};
use crate::propagators::interval::saturate;
use crate::{Halt, INFINITY, Lit, NEG_INFINITY, Outcome, Relation, Var};

impl Domains {
    #[inline]
    pub fn set_min(&mut self, var: Var, min: i64) -> Outcome {
        if min <= self.min(var) { Ok(()) } else { self.raise_min(var, min) }
    }

    #[inline]
    pub fn set_max(&mut self, var: Var, max: i64) -> Outcome {
        if max >= self.max(var) { Ok(()) } else { self.lower_max(var, max) }
    }

    #[inline]
    pub fn set_bounds(&mut self, var: Var, min: i64, max: i64) -> Outcome {
        self.set_min(var, min)?;
        self.set_max(var, max)
    }

    /// As `set_min`; a bound past 64 bits overflows if the variable has no upper bound.
    #[inline]
    pub fn set_min_wide(&mut self, var: Var, min: i128) -> Outcome {
        self.set_min(var, saturate(min))
    }

    /// As `set_max`; a bound past 64 bits overflows if the variable has no lower bound.
    #[inline]
    pub fn set_max_wide(&mut self, var: Var, max: i128) -> Outcome {
        self.set_max(var, saturate(max))
    }

    /// As `set_bounds`, without a branch on which bound moves. One of them must.
    #[inline(always)]
    pub(crate) fn narrow(&mut self, var: Var, min: i64, max: i64) -> Outcome {
        let old = self.domain(var);
        let (min, max) = (min.max(old.min), max.min(old.max));
        if !old.is_small() || min > max {
            return self.set_bounds(var, min, max);
        }
        self.replace_bits(var, min, old.bits >> (min - old.min) & low_bits((max - min) as u64))
    }

    fn raise_min(&mut self, var: Var, min: i64) -> Outcome {
        let old = self.domain(var);
        if min > old.max {
            return Err(Halt::Failed);
        }
        let new = if old.is_small() {
            let rest = old.bits >> (min - old.min);
            let gap = rest.trailing_zeros();
            Domain { min: min + i64::from(gap), max: old.max, bits: rest >> gap }
        } else {
            self.wide_within(&old, self.wide_next(&old, min), old.max)
        };
        self.replace(var, new)
    }

    fn lower_max(&mut self, var: Var, max: i64) -> Outcome {
        let old = self.domain(var);
        if max < old.min {
            return Err(Halt::Failed);
        }
        let new = if old.is_small() {
            let bits = old.bits & low_bits((max - old.min) as u64) | 1;
            Domain { min: old.min, max: old.min + i64::from(bits.ilog2()), bits }
        } else {
            self.wide_within(&old, old.min, self.wide_previous(&old, max))
        };
        self.replace(var, new)
    }

    #[inline]
    pub fn fix(&mut self, var: Var, value: i64) -> Outcome {
        if self.bounds(var) == (value, value) { Ok(()) } else { self.assign(var, value) }
    }

    fn assign(&mut self, var: Var, value: i64) -> Outcome {
        if !self.contains(var, value) {
            return Err(Halt::Failed);
        }
        self.replace(var, Domain { min: value, max: value, bits: 1 })
    }

    /// Makes a literal true. Its variable must be over 0 and 1.
    #[inline]
    pub fn set_true(&mut self, lit: Lit) -> Outcome {
        let value = i64::from(lit.is_positive());
        match self.value(lit.var()) {
            Some(fixed) if fixed == value => Ok(()),
            Some(_) => Err(Halt::Failed),
            None => self.decide_boolean(lit.var(), value),
        }
    }

    fn decide_boolean(&mut self, var: Var, value: i64) -> Outcome {
        self.replace(var, Domain { min: value & 1, max: value & 1, bits: 1 })
    }

    #[inline]
    pub fn remove(&mut self, var: Var, value: i64) -> Outcome {
        if self.contains(var, value) { self.remove_member(var, value) } else { Ok(()) }
    }

    fn remove_member(&mut self, var: Var, value: i64) -> Outcome {
        let old = self.domain(var);
        if value == INFINITY || value == NEG_INFINITY {
            // These stand for many values, of which the others remain.
            Ok(())
        } else if old.is_small() {
            self.replace_bits(var, old.min, old.bits & !(1 << (value - old.min)))
        } else {
            self.remove_range(var, value, value)
        }
    }

    /// Removes the values from `low` to `high`, inclusive.
    #[inline]
    pub fn remove_range(&mut self, var: Var, low: i64, high: i64) -> Outcome {
        self.remove_one_of(var, low, high, 1)
    }

    /// As `remove_range`, for the first of `count` ranges that are about to go.
    fn remove_one_of(&mut self, var: Var, low: i64, high: i64, count: usize) -> Outcome {
        let old = self.domain(var);
        if low > high || high < old.min || low > old.max {
            Ok(())
        } else if low <= old.min {
            if high >= old.max { Err(Halt::Failed) } else { self.raise_min(var, high + 1) }
        } else if high >= old.max {
            self.lower_max(var, low - 1)
        } else if old.is_small() {
            self.remove_bits(var, low, low_bits((high - low) as u64))
        } else if self.wide_next(&old, low) > high {
            Ok(())
        } else {
            let new = self.wide_punch(old, low, high, count);
            self.flags[var.index()] |= flag::PUNCHED;
            self.replace(var, new)
        }
    }

    /// Keeps only the values `origin + i` for the bits `i` of `keep`.
    #[inline]
    pub fn keep_bits(&mut self, var: Var, origin: i64, keep: u64) -> Outcome {
        let old = self.domain(var);
        if !old.is_small() {
            return self.replace_bits(var, origin, self.wide_bits(&old, origin) & keep);
        }
        let bits = old.bits & rebase(keep, origin, old.min);
        if bits == old.bits { Ok(()) } else { self.replace_bits(var, old.min, bits) }
    }

    /// Removes the values `origin + i` for the bits `i` of `gone`.
    #[inline]
    pub fn remove_bits(&mut self, var: Var, origin: i64, gone: u64) -> Outcome {
        let old = self.domain(var);
        if !old.is_small() {
            return self.remove_runs(var, origin, self.wide_bits(&old, origin) & gone);
        }
        let bits = old.bits & !rebase(gone, origin, old.min);
        if bits == old.bits { Ok(()) } else { self.replace_bits(var, old.min, bits) }
    }

    fn remove_runs(&mut self, var: Var, origin: i64, mut gone: u64) -> Outcome {
        while gone != 0 {
            let first = gone.trailing_zeros();
            let last = first + (gone >> first).trailing_ones() - 1;
            self.remove_range(var, origin + i64::from(first), origin + i64::from(last))?;
            gone &= !low_bits(u64::from(last));
        }
        Ok(())
    }

    fn replace_bits(&mut self, var: Var, origin: i64, bits: u64) -> Outcome {
        if bits == 0 { Err(Halt::Failed) } else { self.replace(var, Domain::from_bits(origin, bits)) }
    }

    /// Keeps only the values in `ranges`, which are inclusive, sorted and disjoint.
    pub fn keep_ranges(&mut self, var: Var, ranges: &[(i64, i64)]) -> Outcome {
        let (Some(first), Some(last)) = (ranges.first(), ranges.last()) else { return Err(Halt::Failed) };
        self.set_bounds(var, first.0, last.1)?;
        let skipped = ranges.partition_point(|range| range.1 < self.min(var)).saturating_sub(1);
        for (at, pair) in ranges.windows(2).enumerate().skip(skipped) {
            if pair[0].1 >= self.max(var) {
                break;
            }
            self.remove_one_of(var, pair[0].1 + 1, pair[1].0 - 1, ranges.len() - 1 - at)?;
        }
        Ok(())
    }

    /// Keeps only the values of `x` that are a value of `y` plus `offset`. The sums must not overflow.
    #[inline]
    pub fn keep_shifted(&mut self, x: Var, y: Var, offset: i64) -> Outcome {
        let source = self.domain(y);
        if source.is_small() {
            return self.keep_bits(x, source.min + offset, source.bits);
        }
        self.set_bounds(x, source.min + offset, source.max + offset)?;
        if source.bits == super::wide::NO_HOLES { Ok(()) } else { self.copy_holes(x, y, offset) }
    }

    /// Keeps only the values of `x` that are `total` less a value of `y`. The differences must not overflow.
    pub(crate) fn keep_mirrored(&mut self, x: Var, y: Var, total: i64) -> Outcome {
        let source = self.domain(y);
        if source.is_small() {
            return self.keep_bits(x, total - source.min - 63, source.bits.reverse_bits());
        }
        self.set_bounds(x, total - source.max, total - source.min)?;
        let mut run = self.next_range(y, source.min);
        while let Some((_, end)) = run {
            run = self.next_range(y, end + 1);
            run.map_or(Ok(()), |(next, _)| self.remove_range(x, total - next + 1, total - end - 1))?;
        }
        Ok(())
    }

    fn copy_holes(&mut self, x: Var, y: Var, offset: i64) -> Outcome {
        let mut from = Some(self.min(x));
        while let Some(origin) = from.and_then(|from| self.next_value(x, from)) {
            let Some((low, high)) = self.next_range(y, origin - offset) else {
                return self.set_max(x, origin - 1);
            };
            if high.abs_diff(origin - offset) < 64 {
                self.remove_bits(x, origin, !self.bits(y, origin - offset))?;
                from = origin.checked_add(64);
            } else {
                if low + offset > origin {
                    self.remove_range(x, origin, low + offset - 1)?;
                }
                from = (high + offset).checked_add(1);
            }
        }
        Ok(())
    }

    #[inline]
    pub fn restrict(&mut self, var: Var, relation: Relation, value: i64) -> Outcome {
        match relation {
            Relation::Eq => self.fix(var, value),
            Relation::Ne => self.remove(var, value),
            Relation::Le => self.set_max(var, value),
            Relation::Ge => self.set_min(var, value),
        }
    }
}
