//! Constraints that only the caller can run, such as a user's propagators.
//!
//! At a fixpoint the search pauses with a question: some facts about the variables that such a constraint watches.
//! The caller works out what follows from these facts alone, so they are the reason for all of it. Answers are kept.

use crate::check::Assumed;
use crate::propagator::{Priority, Propagator, Subscription};
use crate::state::{Outcome, State};
use crate::terms::{Atom, Lit, View};
use dml_model::{Domain, LARGEST, Relation, Var};
use rustc_hash::FxHashMap;

/// The kept answers are dropped when they hold more atoms than this.
const MOST_KEPT_ATOMS: usize = 1 << 21;
/// The wait between questions of a kind doubles with every so many answers in a row that say nothing new.
const PATIENCE: u32 = 3;
const MOST_DOUBLINGS: u32 = 20;

/// What a constraint wants to know of its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interest {
    Values,
    Bounds,
    Domains,
}

/// The kinds of question, those that give the best reasons first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The value of one variable.
    Value,
    /// The values of those variables of a constraint that have one, when some do not.
    Partial,
    /// The values of all its variables.
    Complete,
    /// Their bounds or domains.
    Narrowed,
}

const KINDS: [Kind; 4] = [Kind::Value, Kind::Partial, Kind::Complete, Kind::Narrowed];

pub(crate) struct Watched {
    pub var: Var,
    pub view: View,
    /// The literal of each value, unless there are too many.
    pub equals: Vec<(i64, Lit)>,
    /// The places of the constraints that it is in.
    pub groups: Vec<usize>,
}

/// The questions of one kind.
#[derive(Default)]
struct Agenda {
    /// Variables that have changed, each with the number of its questions that are dealt with.
    due: Vec<(usize, usize)>,
    misses: u32,
    /// So many questions are passed over.
    rest: usize,
}

#[derive(Default)]
struct Question {
    facts: Vec<dml_model::Lit>,
    /// The same in the kernel's terms.
    reason: Vec<Atom>,
}

pub(crate) struct Consultant {
    watched: Vec<Watched>,
    /// For each constraint, the places of its variables.
    groups: Vec<(Interest, Vec<usize>)>,
    agendas: [Agenda; KINDS.len()],
    question: Question,
    /// The kind of the question, from when it is put until its answer has been used.
    asked: Option<Kind>,
    is_answered: bool,
    /// What follows from each reason.
    answers: FxHashMap<Vec<Atom>, Vec<Atom>>,
    kept_atoms: usize,
}

impl Consultant {
    pub fn new(watched: Vec<Watched>, groups: Vec<(Interest, Vec<usize>)>) -> Consultant {
        let (agendas, question, answers) = Default::default();
        Consultant {
            watched,
            groups,
            agendas,
            question,
            asked: None,
            is_answered: false,
            answers,
            kept_atoms: 0,
        }
    }

    pub fn subscriptions(&self, state: &State) -> Vec<Subscription> {
        let mut subscriptions = Vec::new();
        for (tag, Watched { view, equals, groups, .. }) in (0..).zip(&self.watched) {
            let wants_holes = groups.iter().any(|&group| self.groups[group].0 == Interest::Domains);
            let holes = equals.iter().filter(|_| wants_holes).map(|equal| state.atom(!equal.1).side);
            subscriptions.extend(holes.chain([view.side, -view.side]).map(|side| Subscription { side, tag }));
        }
        subscriptions
    }

    pub fn question(&self) -> Option<&[dml_model::Lit]> {
        (self.asked.is_some() && !self.is_answered).then_some(&self.question.facts)
    }

    /// Takes the domains that the question's facts leave, or `None` if they cannot hold.
    pub fn answer(&mut self, state: &State, domains: Option<&dyn Fn(Var) -> Domain>) {
        if self.question().is_none() {
            return;
        }
        let mut facts = Vec::from_iter(domains.is_none().then_some(!Atom::TRUE));
        for (watched, domain_of) in self.watched.iter().zip(domains.into_iter().cycle()) {
            let domain = domain_of(watched.var);
            let (low, high) = (domain.min(), domain.max());
            facts.extend((low >= -LARGEST).then(|| watched.view.at_least(low)));
            facts.extend((high <= LARGEST).then(|| watched.view.at_most(high)));
            let holes = watched
                .equals
                .iter()
                .filter(|equal| low < equal.0 && equal.0 < high && !domain.contains(equal.0));
            facts.extend(holes.map(|equal| state.atom(!equal.1)));
        }
        facts.retain(|atom| state.root_low(atom.side) < atom.bound);
        self.kept_atoms += facts.len() + self.question.reason.len();
        self.answers.insert(self.question.reason.clone(), facts);
        self.is_answered = true;
    }

    /// Makes the question about a variable's constraint number `turn`, and tells whether there is one of this kind.
    fn phrase(&mut self, state: &mut State, kind: Kind, variable: usize, turn: usize) -> bool {
        let (interest, members) = &self.groups[self.watched[variable].groups[turn]];
        let members = if kind == Kind::Value { std::slice::from_ref(&variable) } else { members };
        let fixed = members.iter().filter(|&&at| state.is_fixed(self.watched[at].view.side)).count();
        state.ticks += 2 + members.len() as u64;
        let is_of_kind = match kind {
            Kind::Value => fixed == 1,
            Kind::Partial => 1 < fixed && fixed < members.len(),
            Kind::Complete => 1 < fixed && fixed == members.len(),
            Kind::Narrowed => *interest > Interest::Values && fixed < members.len(),
        };
        if is_of_kind {
            self.question.facts.clear();
            self.question.reason.clear();
            let shown = if kind == Kind::Narrowed { *interest } else { Interest::Values };
            members.iter().for_each(|&at| self.question.describe(state, &self.watched[at], shown));
        }
        is_of_kind
    }

    /// Draws the conclusions of the question, and tells whether its answer is known.
    fn recall(&self, state: &mut State) -> Outcome<bool> {
        let Some(facts) = self.answers.get(&self.question.reason) else { return Ok(false) };
        state.ticks += facts.len() as u64;
        facts.iter().try_for_each(|&fact| state.infer(fact, &self.question.reason)).map(|()| true)
    }

    /// Deals with the questions of a kind until one has to be put, or has led somewhere.
    fn pursue(&mut self, state: &mut State, kind: Kind) -> Outcome {
        let before = state.now();
        while let Some((variable, turn)) = self.agendas[kind as usize].due.pop() {
            let count = if kind == Kind::Value { 1 } else { self.watched[variable].groups.len() };
            let agenda = &mut self.agendas[kind as usize];
            let passed = agenda.rest.min(count - turn);
            agenda.rest -= passed;
            let turn = turn + passed;
            agenda.due.extend((turn + 1 < count).then_some((variable, turn + 1)));
            if turn < count && self.phrase(state, kind, variable, turn) && !self.recall(state)? {
                (self.asked, self.is_answered) = (Some(kind), false);
            }
            if self.asked.is_some() || state.now() > before {
                break;
            }
        }
        Ok(())
    }

    fn use_answer(&mut self, state: &mut State, kind: Kind) -> Outcome {
        let before = state.now();
        let outcome = self.recall(state);
        let agenda = &mut self.agendas[kind as usize];
        agenda.misses = if outcome.is_err() || state.now() > before { 0 } else { agenda.misses + 1 };
        agenda.rest = (1 << (agenda.misses / PATIENCE).min(MOST_DOUBLINGS)) - 1;
        outcome.map(drop)
    }
}

impl Question {
    fn describe(&mut self, state: &State, watched: &Watched, interest: Interest) {
        let (var, view) = (watched.var, watched.view);
        let (low, high) = (state.min(view), state.max(view));
        let place = watched.equals.binary_search_by_key(&low, |equal| equal.0).ok().filter(|_| low == high);
        if let Some(equal) = place.map(|at| watched.equals[at].1).filter(|&equal| state.is_true(equal)) {
            self.facts.push(var.is(Relation::Eq, low));
            self.reason.push(state.atom(equal));
            return;
        } else if low < high && interest == Interest::Values {
            return;
        }
        for (relation, bound, atom) in
            [(Relation::Ge, low, view.at_least(low)), (Relation::Le, high, view.at_most(high))]
        {
            if bound.abs() <= LARGEST {
                self.facts.push(var.is(relation, bound));
                self.reason.push(atom);
            }
        }
        let inner = watched
            .equals
            .iter()
            .filter(|equal| interest == Interest::Domains && low < equal.0 && equal.0 < high);
        for &(value, equal) in inner.filter(|equal| state.is_false(equal.1)) {
            self.facts.push(var.is(Relation::Ne, value));
            self.reason.push(state.atom(!equal));
        }
    }
}

impl Propagator for Consultant {
    fn name(&self) -> &'static str {
        "consultant"
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    fn propagate(&mut self, state: &mut State, changes: &[u32]) -> Outcome {
        let mut changed: Vec<usize> = changes.iter().map(|&tag| tag as usize).collect();
        changed.sort_unstable();
        changed.dedup();
        state.ticks += 2 * changes.len() as u64;
        for variable in changed {
            let is_fixed = state.is_fixed(self.watched[variable].view.side);
            let kinds = KINDS.into_iter().filter(|&kind| is_fixed || kind == Kind::Narrowed);
            kinds.for_each(|kind| self.agendas[kind as usize].due.push((variable, 0)));
        }
        let before = state.now();
        if let Some(kind) = self.asked.take_if(|_| self.is_answered) {
            self.use_answer(state, kind)?;
        }
        // Whatever it infers is about a watched variable, so it is woken for the rest.
        KINDS.into_iter().try_for_each(|kind| match self.asked.is_none() && state.now() == before {
            true => self.pursue(state, kind),
            false => Ok(()),
        })
    }

    fn refutes(&self, assumed: &Assumed) -> bool {
        let mut known =
            self.answers.iter().filter(|(reason, _)| reason.iter().all(|&atom| assumed.holds(atom)));
        known.any(|(_, facts)| facts.iter().any(|&fact| assumed.holds(!fact)))
    }

    fn keeps_history(&self) -> bool {
        true
    }

    fn backtracked(&mut self, state: &State) {
        self.agendas.iter_mut().for_each(|agenda| agenda.due.clear());
        self.asked = None;
        if self.kept_atoms > MOST_KEPT_ATOMS && state.level() == 0 {
            (self.answers, self.kept_atoms) = Default::default();
        }
    }
}
