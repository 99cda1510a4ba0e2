//! Cutting short a propagation in which bounds chase each other in small steps, as with `x < y` and `y < x`.
//!
//! When a propagation has run for far longer than the model is large, the linear inequalities among the variables
//! that are still moving go through Fourier-Motzkin elimination. It finds the contradiction, or the bounds that the
//! chase would end at. Its effort is limited to what propagation has already spent, so it is cheap when it does not help.

use crate::globals::Global;
use crate::propagators::interval::{self, HUGE, div_floor, gcd};
use crate::{Constraint, Domains, Halt, Outcome, Reify, Relation, Rounding, Store, Var};
use std::collections::{BTreeMap, BTreeSet};

const LARGEST_GROWTH: i128 = 1 << 10;

type Terms = Vec<(Var, i128)>;

/// `terms <= rhs`, sorted by variable.
#[derive(Clone)]
struct Row {
    terms: Terms,
    rhs: i128,
}

impl Row {
    fn coefficient(&self, var: Var) -> i128 {
        self.terms.binary_search_by_key(&var, |term| term.0).map_or(0, |at| self.terms[at].1)
    }

    /// Merges terms and divides by their common factor. `None` if the numbers are too large to go on with.
    fn new(mut terms: Terms, rhs: i128) -> Option<Row> {
        terms.sort_unstable();
        let merged =
            terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        let mut terms: Terms = merged.filter(|term| term.1 != 0).collect();
        let divisor = terms.iter().fold(0, |divisor, term| gcd(divisor, term.1)).max(1);
        terms.iter_mut().for_each(|term| term.1 /= divisor);
        let row = Row { terms, rhs: div_floor(rhs.max(-HUGE), divisor) };
        (row.rhs.abs() < 1 << 84 && row.terms.iter().all(|term| term.1.abs() < 1 << 40)).then_some(row)
    }

    /// The sum of multiples of two rows in which `var` cancels.
    fn resolve(&self, other: &Row, var: Var) -> Option<Row> {
        let (a, b) = (other.coefficient(var).abs(), self.coefficient(var).abs());
        let terms = self
            .terms
            .iter()
            .map(|&(var, k)| (var, k * a))
            .chain(other.terms.iter().map(|&(var, k)| (var, k * b)));
        Row::new(terms.collect(), self.rhs * a + other.rhs * b)
    }
}

#[derive(Default)]
struct System {
    /// The least right side known for each left side.
    rows: BTreeMap<Terms, i128>,
    /// For each variable, the left sides in which it is negative, and positive.
    uses: BTreeMap<Var, [BTreeSet<Terms>; 2]>,
}

impl System {
    fn add(&mut self, domains: &mut Domains, row: Row) -> Outcome {
        match row.terms[..] {
            [] if row.rhs < 0 => return Err(Halt::Failed),
            [] => {}
            [(var, 1)] => domains.set_max_wide(var, row.rhs)?,
            [(var, _)] => domains.set_min_wide(var, -row.rhs)?,
            _ => {
                for &(var, coefficient) in &row.terms {
                    self.uses.entry(var).or_default()[usize::from(coefficient > 0)].insert(row.terms.clone());
                }
                self.rows.entry(row.terms).and_modify(|rhs| *rhs = row.rhs.min(*rhs)).or_insert(row.rhs);
            }
        }
        Ok(())
    }

    fn take(&mut self, terms: Terms) -> Option<Row> {
        for &(var, coefficient) in &terms {
            if let Some(uses) = self.uses.get_mut(&var) {
                uses[usize::from(coefficient > 0)].remove(&terms);
            }
        }
        Some(Row { rhs: self.rows.remove(&terms)?, terms })
    }

    fn growth(&self, var: Var) -> usize {
        self.uses.get(&var).map_or(0, |[negative, positive]| negative.len() * positive.len())
    }

    /// Eliminates the variables, those that make the fewest new rows first.
    fn eliminate(&mut self, domains: &mut Domains, mut effort: usize) -> Outcome {
        let mut order: BTreeSet<_> = self.uses.keys().map(|&var| (self.growth(var), var)).collect();
        while let Some((estimate, var)) = order.pop_first() {
            if self.growth(var) > estimate {
                order.insert((self.growth(var), var));
                continue;
            }
            let sides = self.uses.remove(&var).unwrap_or_default();
            let [mut negative, mut positive] =
                sides.map(|side| side.into_iter().filter_map(|terms| self.take(terms)).collect::<Vec<_>>());
            let (min, max) = interval::of(domains, var);
            negative.extend(Row::new(vec![(var, -1)], -min));
            positive.extend(Row::new(vec![(var, 1)], max));
            for (low, high) in negative.iter().flat_map(|low| positive.iter().map(move |high| (low, high))) {
                let Some(left) = effort.checked_sub((low.terms.len() + high.terms.len()).pow(2)) else {
                    return Ok(());
                };
                effort = left;
                low.resolve(high, var).map_or(Ok(()), |row| self.add(domains, row))?;
            }
        }
        Ok(())
    }
}

type Inequality = (Vec<(i128, Var)>, i128);

/// Linear inequalities `terms <= rhs` that follow from a constraint and the current domains.
fn inequalities(domains: &Domains, constraint: Constraint) -> Vec<Inequality> {
    let at_most = |x: Var, y: Var, gap: i64| (vec![(1, x), (-1, y)], -i128::from(gap));
    let opposite = |(terms, rhs): &Inequality, gap: i128| {
        (terms.iter().map(|&(k, var)| (-k, var)).collect(), -rhs - gap)
    };
    let both_ways = |row: Inequality| vec![opposite(&row, 0), row];
    match constraint {
        Constraint::Linear { terms, relation, rhs, reify, .. } => {
            let row = (terms.into_iter().map(|(k, var)| (k.into(), var)).collect(), rhs.into());
            let truth = match reify {
                Reify::Always => Some(true),
                Reify::Iff(lit) => domains.truth(lit),
                Reify::If(lit) => domains.truth(lit).filter(|&truth| truth),
            };
            match (relation, truth) {
                (Relation::Eq, Some(true)) | (Relation::Ne, Some(false)) => both_ways(row),
                (Relation::Le, Some(true)) => vec![row],
                (Relation::Le, Some(false)) => vec![opposite(&row, 1)],
                (Relation::Ge, Some(true)) => vec![opposite(&row, 0)],
                (Relation::Ge, Some(false)) => vec![(row.0, row.1 - 1)],
                _ => Vec::new(),
            }
        }
        Constraint::Order { x, x_gap, y, y_gap, x_first } => Vec::from_iter(
            domains
                .truth(x_first)
                .map(|first| if first { at_most(x, y, x_gap) } else { at_most(y, x, y_gap) }),
        ),
        Constraint::Max { vars, result } => {
            let reaching: Vec<_> =
                vars.iter().filter(|&&var| domains.max(var) >= domains.min(result)).collect();
            let equal = (reaching.len() == 1).then(|| at_most(result, *reaching[0], 0));
            vars.iter().map(|&var| at_most(var, result, 0)).chain(equal).collect()
        }
        Constraint::Min { vars, result } => {
            let reaching: Vec<_> =
                vars.iter().filter(|&&var| domains.min(var) <= domains.max(result)).collect();
            let equal = (reaching.len() == 1).then(|| at_most(*reaching[0], result, 0));
            vars.iter().map(|&var| at_most(result, var, 0)).chain(equal).collect()
        }
        Constraint::Abs { x, result } if domains.min(x) >= 0 => both_ways(at_most(x, result, 0)),
        Constraint::Abs { x, result } if domains.max(x) <= 0 => both_ways((vec![(1, x), (1, result)], 0)),
        Constraint::Abs { x, result } => vec![at_most(x, result, 0), (vec![(-1, x), (-1, result)], 0)],
        Constraint::Times { x, y, result } => [(x, y), (y, x)]
            .into_iter()
            .flat_map(|(var, factor)| {
                // The product lies between the multiples of `var` by the factor's bounds, if their order is known.
                let (min, max) = interval::of(domains, factor);
                // A factor that grows without bound is too large for a row, and a smaller one is true as well.
                let min = if max == HUGE { min.min(LARGEST_GROWTH) } else { min };
                let max = if min == -HUGE { max.max(-LARGEST_GROWTH) } else { max };
                let factors = if domains.min(var) >= 0 || min == max {
                    Some((min, max))
                } else {
                    (domains.max(var) <= 0).then_some((max, min))
                };
                let sides = factors
                    .into_iter()
                    .flat_map(|(low, high)| [(low, 1), (high, -1)])
                    .filter(|side| side.0.abs() != HUGE);
                sides.map(move |(factor, sign)| (vec![(sign * factor, var), (-sign, result)], 0))
            })
            .collect(),
        Constraint::Div { x, y, result, rounding } if rounding == Rounding::Floor || domains.min(x) >= 0 => {
            let Some(divisor @ 1..) = domains.value(y).map(i128::from) else { return Vec::new() };
            vec![(vec![(divisor, result), (-1, x)], 0), (vec![(1, x), (-divisor, result)], divisor - 1)]
        }
        Constraint::Global(Global::Element { index, offset, array, result }) => {
            let item = domains.value(index).and_then(|index| array.get((index - offset) as usize));
            item.map_or(Vec::new(), |&item| both_ways(at_most(item, result, 0)))
        }
        _ => Vec::new(),
    }
}

/// Watches one long propagation.
#[derive(Default)]
pub(crate) struct Creep {
    /// The bounds at the last look.
    bounds: Vec<(i64, i64)>,
}

impl Creep {
    /// Looks at what moved since the last call, which was `steps` steps ago.
    #[cold]
    pub fn look(&mut self, store: &mut Store, steps: usize) -> Outcome {
        let now = (0..store.var_count() as u32).map(|index| store.bounds(Var(index))).collect();
        let before = std::mem::replace(&mut self.bounds, now);
        let moved = |var: Var| {
            let now = self.bounds[var.index()];
            now.0 != now.1 && before.get(var.index()).is_some_and(|&bounds| bounds != now)
        };
        let mut props = BTreeSet::new();
        for var in (0..before.len() as u32).map(Var).filter(|&var| moved(var)) {
            store.model.for_each_live(store, var, |prop| props.extend([prop]));
        }
        let constraints = props.into_iter().filter_map(|prop| store.model.prop(prop).describe(store));
        let constraints: Vec<_> = constraints.collect();
        eliminate(&mut store.domains, constraints, moved, steps / 4)
    }
}

/// Eliminates the variables that are `chosen` from the linear parts of the constraints, in about so many steps.
pub(crate) fn eliminate(
    domains: &mut Domains,
    constraints: impl IntoIterator<Item = Constraint>,
    chosen: impl Fn(Var) -> bool,
    effort: usize,
) -> Outcome {
    let relax = |(terms, mut rhs): Inequality| {
        let (moving, still): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| chosen(term.1));
        for (coefficient, var) in still {
            let (least, _) =
                interval::corners((coefficient, coefficient), interval::of(domains, var), interval::mul);
            rhs = rhs.checked_sub(least).filter(|_| least != -HUGE)?;
        }
        Row::new(moving.into_iter().map(|(coefficient, var)| (var, coefficient)).collect(), rhs)
    };
    let rows =
        constraints.into_iter().flat_map(|constraint| inequalities(domains, constraint)).filter_map(relax);
    let rows: Vec<Row> = rows.filter(|row| row.terms.len().pow(2) <= effort / 16).collect();
    let mut system = System::default();
    rows.into_iter().try_for_each(|row| system.add(domains, row))?;
    system.eliminate(domains, effort)
}
