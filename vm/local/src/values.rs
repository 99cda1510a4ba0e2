//! Choosing values from domains.

use dml_model::{Domain, LARGEST, Random, View};

/// Wider domains are explored by steps from the present value.
const WIDEST_TO_SAMPLE: u64 = 1 << 24;

/// The number, or the closest that a variable could take.
#[inline]
pub fn narrowed(number: i128) -> i64 {
    number.clamp((-LARGEST).into(), LARGEST.into()) as i64
}

#[inline]
pub fn nearest(domain: &Domain, value: i64) -> i64 {
    let value = value.clamp(-LARGEST, LARGEST);
    if let [(low, high)] = *domain.ranges() {
        return value.clamp(low, high);
    }
    match (domain.at_most(value), domain.at_least(value)) {
        (Some(below), Some(above)) if above - value < value - below => above,
        (below, above) => below.or(above).unwrap_or(0),
    }
}

pub fn width(domain: &Domain) -> u64 {
    domain.max().abs_diff(domain.min())
}

/// A step from 1 to about `most`, of which each order of magnitude is as likely.
pub fn any_step(most: u64, random: &mut Random) -> i64 {
    let magnitudes = most.clamp(1, WIDEST_TO_SAMPLE).ilog2() as usize + 1;
    let least = 1 << random.below(magnitudes);
    random.between(least, 2 * least - 1)
}

/// A random value, which is not `present` if there is another.
pub fn another(domain: &Domain, present: i64, random: &mut Random) -> i64 {
    let width = width(domain);
    let aim = if width > WIDEST_TO_SAMPLE || (width > 64 && random.chance(0.3)) {
        present + any_step(width, random) * if random.chance(0.5) { 1 } else { -1 }
    } else {
        let (low, high) = domain.ranges()[random.below(domain.ranges().len())];
        random.between(low, high)
    };
    let value = nearest(domain, aim);
    if value != present {
        return value;
    }
    let (below, above) = (domain.at_most(present - 1), domain.at_least(present + 1));
    let neighbour = if random.chance(0.5) { below.or(above) } else { above.or(below) };
    nearest(domain, neighbour.unwrap_or(present))
}

/// The value of a view's variable that brings the view to `value`, or close to it.
#[inline]
pub fn preimage(view: View, value: i64) -> i64 {
    let shifted = value.saturating_sub(view.offset).clamp(-2 * LARGEST, 2 * LARGEST);
    if view.scale == 1 { shifted } else { shifted / view.scale }
}

/// The places below `count`, going round from a random one.
pub fn from_anywhere(count: usize, random: &mut Random) -> impl Iterator<Item = usize> + use<> {
    let first = random.below(count);
    (first..count).chain(0..first)
}

/// A random place below `count` that passes the test. Adds the number of tests to `ticks`.
pub fn any_place(
    count: usize,
    random: &mut Random,
    ticks: &mut u64,
    test: impl Fn(usize) -> bool,
) -> Option<usize> {
    // A scan favours places after long gaps, so a few fair draws come first.
    const FAIR_DRAWS: usize = 4;
    for _ in 0..FAIR_DRAWS.min(count) {
        *ticks += 2;
        let place = random.below(count);
        if test(place) {
            return Some(place);
        }
    }
    from_anywhere(count, random).find(|&place| {
        *ticks += 1;
        test(place)
    })
}
