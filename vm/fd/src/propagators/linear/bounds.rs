//! Bounds propagation of a linear constraint whose sums cannot overflow.
//!
//! The advisor keeps the two slacks up to date in constant time, and queues the propagator only when some term
//! may span more than a slack. So a long sum costs little until it is nearly tight.

use super::{Control, Normal};
use crate::propagator::{Advice, Change, Cost, Events, Propagator, Status, Subscriber};
use crate::propagators::Demand;
use crate::propagators::Tie;
use crate::propagators::small::describe_tied;
use crate::{Cells, Constraint, Domains, Outcome, Relation, Var};

#[derive(Clone, Copy)]
struct Term {
    var: Var,
    coefficient: i32,
    /// The term's greatest value less its least, when it was posted.
    span: i64,
}

impl Term {
    #[inline]
    fn bounds(&self, domains: &Domains) -> (i64, i64) {
        let (min, max) = domains.bounds(self.var);
        let (a, b) = (i64::from(self.coefficient) * min, i64::from(self.coefficient) * max);
        (a.min(b), a.max(b))
    }
}

pub(crate) struct Linear {
    /// By decreasing span.
    terms: Box<[Term]>,
    rhs: i64,
    equation: bool,
    control: Control,
    cells: Cells,
}

/// The right side less the least sum.
const BELOW: usize = 0;
/// The greatest sum less the right side. An inequality that is never negated lets it go stale.
const ABOVE: usize = 1;
/// No term spans more than this.
const WIDEST: usize = 2;
/// One more than the number of leading terms that are fixed; 0 until the first run.
const STARTED: usize = 3;

/// A slack that prunes nothing.
const AMPLE: i64 = i64::MAX / 2;

enum Step {
    Wait,
    /// Keep each term within these distances of its least and of its greatest value.
    Prune(i64, i64),
    /// The sum must differ, and perhaps only one variable is open.
    Avoid,
    Settle(bool),
    Retire,
}

impl Linear {
    pub(super) fn new(domains: &mut Domains, normal: &Normal) -> Linear {
        let term = |&(coefficient, var): &(i128, Var)| {
            let span = coefficient.abs() as i64 * domains.domain(var).width() as i64;
            Term { var, coefficient: coefficient as i32, span }
        };
        let mut terms: Box<[Term]> = normal.terms.iter().map(term).collect();
        terms.sort_by_key(|term| -term.span);
        let (rhs, equation, control) = (normal.rhs as i64, normal.equation, normal.control);
        Linear { terms, rhs, equation, control, cells: domains.new_cells(4) }
    }

    #[inline]
    fn step(&self, domains: &Domains, below: i64, above: i64, widest: i64) -> Step {
        if below < 0 || self.equation && above < 0 {
            return Step::Settle(false);
        }
        if above <= 0 && (below == 0 || !self.equation) {
            return Step::Settle(true);
        }
        let (up, down) = match self.control.demand(domains) {
            Demand::Nothing => return Step::Retire,
            Demand::Tied(..) => return Step::Wait,
            Demand::Truth(true) => (below, if self.equation { above } else { AMPLE }),
            Demand::Truth(false) if !self.equation => (AMPLE, above - 1),
            Demand::Truth(false) => return if below + above <= widest { Step::Avoid } else { Step::Wait },
        };
        if up.min(down) < widest { Step::Prune(up, down) } else { Step::Wait }
    }

    #[cold]
    fn start(&self, domains: &mut Domains) {
        let bounds = self.terms.iter().map(|term| term.bounds(domains));
        let (min, max) = bounds.fold((0, 0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        domains.set_cell(self.cells, BELOW, (self.rhs - min) as u64);
        domains.set_cell(self.cells, ABOVE, (max - self.rhs) as u64);
        domains.set_cell(self.cells, WIDEST, self.terms[0].span as u64);
        domains.set_cell(self.cells, STARTED, 1);
    }

    /// The terms from the first that is not fixed.
    #[inline]
    fn open_terms(&self, domains: &mut Domains) -> &[Term] {
        let known = domains.cell(self.cells, STARTED) as usize - 1;
        let more = self.terms[known..].iter().take_while(|term| domains.is_fixed(term.var)).count();
        if more > 0 {
            domains.set_cell(self.cells, STARTED, (known + more + 1) as u64);
        }
        &self.terms[known + more..]
    }

    /// The slacks in the cells are left to the advisor, which hears of these prunings too.
    fn prune(&self, domains: &mut Domains, mut up: i64, mut down: i64) -> Outcome {
        let mut widest = 0;
        for term in self.open_terms(domains) {
            let slack = up.min(down);
            if term.span <= slack {
                widest = widest.max(term.span);
                break;
            }
            let size = i64::from(term.coefficient.abs());
            let (min, max) = domains.bounds(term.var);
            let mut span = size * (max - min);
            if span > slack {
                let steps = |slack: i64| if size == 1 || slack >= span { slack } else { slack / size };
                let (rise, fall) = if term.coefficient > 0 { (up, down) } else { (down, up) };
                domains.set_bounds(term.var, max - steps(fall), min + steps(rise))?;
                let (new_min, new_max) = domains.bounds(term.var);
                let (raised, lowered) = (size * (new_min - min), size * (max - new_max));
                up -= if term.coefficient > 0 { raised } else { lowered };
                down -= if term.coefficient > 0 { lowered } else { raised };
                if up.min(down) < 0 {
                    return Err(crate::Halt::Failed);
                }
                span -= raised + lowered;
            }
            widest = widest.max(span);
        }
        domains.set_cell(self.cells, WIDEST, widest as u64);
        Ok(())
    }

    fn avoid(&self, domains: &mut Domains, below: i64, total_span: i64) -> Outcome<Status> {
        let mut widest = 0;
        for term in self.open_terms(domains) {
            let (min, max) = term.bounds(domains);
            if max - min == total_span {
                let (wanted, coefficient) = (min + below, i64::from(term.coefficient));
                if wanted % coefficient == 0 {
                    domains.remove(term.var, wanted / coefficient)?;
                }
                return Ok(Status::Subsumed);
            }
            widest = widest.max(max - min);
        }
        domains.set_cell(self.cells, WIDEST, widest as u64);
        Ok(Status::NoFixpoint)
    }
}

impl Propagator for Linear {
    fn subscribe(&self, to: &mut Subscriber) {
        let one_sided = !self.equation && !matches!(self.control, Control::Tied(_, Tie::Iff));
        for (index, term) in self.terms.iter().enumerate() {
            let raising = if term.coefficient > 0 { Events::MIN } else { Events::MAX };
            to.advise(term.var, if one_sided { raising } else { Events::BOUNDS }, index);
        }
        if let Control::Tied(lit, _) = self.control {
            to.advise(lit.var(), Events::FIXED, self.terms.len());
        }
    }

    #[inline]
    fn advise(&self, domains: &mut Domains, index: usize, change: &Change) -> Outcome<Advice> {
        let &[below, above, widest, started] = domains.cells(self.cells, 4) else { return Ok(Advice::Run) };
        if started == 0 {
            return Ok(Advice::Run);
        }
        let (mut below, mut above) = (below as i64, above as i64);
        if let Some(term) = self.terms.get(index) {
            let coefficient = i64::from(term.coefficient);
            let by_min = coefficient * (change.new.min - change.old.min);
            let by_max = coefficient * (change.new.max - change.old.max);
            below -= by_min.max(by_max);
            above += by_min.min(by_max);
            domains.set_cell(self.cells, BELOW, below as u64);
            domains.set_cell(self.cells, ABOVE, above as u64);
        }
        match self.step(domains, below, above, widest as i64) {
            Step::Wait => Ok(Advice::Skip),
            Step::Prune(..) | Step::Avoid => Ok(Advice::Run),
            Step::Settle(holds) => self.control.settle(domains, holds).map(|()| Advice::Subsumed),
            Step::Retire => Ok(Advice::Subsumed),
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Outcome<Status> {
        if domains.cell(self.cells, STARTED) == 0 {
            self.start(domains);
        }
        let [below, above, widest] = [BELOW, ABOVE, WIDEST].map(|cell| domains.cell(self.cells, cell) as i64);
        match self.step(domains, below, above, widest) {
            Step::Wait => Ok(Status::NoFixpoint),
            Step::Prune(up, down) => self.prune(domains, up, down).map(|()| Status::NoFixpoint),
            Step::Avoid => self.avoid(domains, below, below + above),
            Step::Settle(holds) => self.control.settle(domains, holds).map(|()| Status::Subsumed),
            Step::Retire => Ok(Status::Subsumed),
        }
    }

    fn describe(&self, _: &Domains) -> Option<Constraint> {
        let terms = self.terms.iter().map(|term| (term.coefficient.into(), term.var)).collect();
        let relation = match (self.equation, self.control) {
            (_, Control::Tied(lit, tie)) => {
                return Some(describe_tied(terms, self.equation, self.rhs, lit, tie));
            }
            (true, Control::Fixed(true)) => Relation::Eq,
            (true, Control::Fixed(false)) => Relation::Ne,
            (false, _) => Relation::Le,
        };

        Some(Constraint::linear(terms, relation, self.rhs))
    }

    #[inline]
    fn cost(&self) -> Cost {
        if self.terms.len() <= 4 { Cost::Constant } else { Cost::Linear }
    }
}
