//! Undecided branches.
//!
//! The thread runs one arm as far as the point where the arms meet, goes back, runs the other, and
//! merges the live registers into terms. It runs an instruction at a time meanwhile, so as to see
//! that point and to stop short of any effect. What cannot be done this way is given up: the thread
//! goes back to its outermost undecided branch, and waits there as plain code would.

use super::{Teller, is_partiality};
use crate::code::{Address, Moment, Stub};
use crate::heap::{Kind, Object};
use crate::outcome::{Effect, Outcome, Stop, raise};
use crate::processor::{Fact, Fork, Mode};
use crate::term::{Op, Sort, height};
use crate::value::Value;
use dml_compiler::bytecode::{Constant, Instr, Label, con};
use std::ops::Range;

/// The limits on what one outermost branch may take.
const MOST_STEPS: usize = 4_000_000;

const DEEPEST: usize = 100_000;

/// A recursion on a variable builds ever taller conditions, unlike a loop over data.
const TALLEST: usize = 400;

/// An operation that has no term is done by cases on a variable with at most this many values.
const MOST_CASES: u64 = 64;

/// Left by an arm that cannot be taken.
const IMPOSSIBLE: Value = Value::UNIT;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Arms {
    Both,
    /// One value of an integer, and then the rest.
    Case,
    /// Its only value left: there is no other arm.
    LastCase,
}

impl Teller {
    /// Whether an instruction around runs once for each value of something. It then also meets the values that
    /// a match has excluded.
    pub(super) fn is_going_by_cases(&self) -> bool {
        self.forks().any(|fork| fork.other_start == fork.address)
    }

    pub(crate) fn path(&self) -> Value {
        self.fork().map_or(Value::TRUE, |fork| fork.path)
    }

    /// Comes before each instruction in an undecided branch. False if it has moved the thread instead.
    pub(crate) fn may_step(&mut self) -> Outcome<bool> {
        let Some(fork) = self.fork() else { return Ok(true) };
        let (depth, address) = (self.core.depth(), self.core.address());
        let has_met = match fork.join.as_small() {
            Some(join) => depth == fork.depth.as_count() && address == join as Address,
            None => depth < fork.depth.as_count(),
        };
        if has_met {
            return self.end_arm(fork).and(Ok(false));
        }
        let count = fork.count.as_count();
        self.telling_mut().steps += 1;
        if self.telling_mut().steps > MOST_STEPS
            || count > DEEPEST
            || count.min(height(fork.condition)) > TALLEST
        {
            return self.give_up(true).and(Ok(false));
        }
        if self.has_effect() { self.give_up(false).and(Ok(false)) } else { Ok(true) }
    }

    fn has_effect(&self) -> bool {
        let address = self.core.address();
        let is_primitive = matches!(self.program.routine_at(address).instr(address), Instr::Primitive { .. });
        is_primitive
            && !matches!(self.core.primitive_call().effect, Effect::None | Effect::Observes)
            && self.stand_in().is_none()
    }

    pub(super) fn has_handler(&self) -> bool {
        self.core.is_under_handler(|address| {
            self.program.handler_at(address).is_some() && !self.program.routine_at(address).is_stub
        })
    }

    /// For a conditional jump. An arm that just gives `false` goes first, which shows the other to
    /// be a conjunct.
    pub(crate) fn fork_at_branch(&mut self, condition: Value, when: bool, target: Label) -> Stop {
        let address = self.core.address();
        let routine = self.program.routine_at(address);
        let (jump, fall) = (routine.entry + target, address + 1);
        let gives_false = matches!(routine.instr(jump), Instr::Const { value, .. } if **value == Constant::Con(con::FALSE, Vec::new()));
        let (truth, starts) = if gives_false { (when, [jump, fall]) } else { (!when, [fall, jump]) };
        self.open_fork(condition, truth, starts, Arms::Both)
    }

    /// Runs the current instruction again under each truth value.
    fn fork_in_place(&mut self, condition: Value, kind: Arms) -> Stop {
        self.open_fork(condition, true, [self.core.address(); 2], kind)
    }

    fn open_fork(&mut self, condition: Value, truth: bool, starts: [Address; 2], kind: Arms) -> Stop {
        let (address, outer) = (self.core.address(), self.fork());
        let (join, depth) = (self.program.routine_at(address).join(address), self.core.depth());
        let start = self.capture(Value::EMPTY);
        self.core.restore(start);
        self.core.jump(starts[0]);
        if outer.is_none() {
            self.telling_mut().steps = 0;
        }
        let fork = Fork {
            outer: self.telling_mut().fork,
            count: Value::count(outer.map_or(1, |outer| outer.count.as_count() + 1)),
            start: start.value(),
            address: Value::count(address as usize),
            depth: Value::count(depth),
            join: join.map_or(Value::EMPTY, |join| Value::count(join as usize)),
            condition,
            truth: Value::bool(truth),
            is_case: Value::bool(kind != Arms::Both),
            other_start: Value::count(starts[1] as usize),
            first: if kind == Arms::LastCase { IMPOSSIBLE } else { Value::EMPTY },
            is_asserted: Value::FALSE,
            path: Value::EMPTY,
            facts: Value::EMPTY,
            conditions: self.telling_mut().conditions,
        };
        self.begin_arm(fork);
        Stop::Transferred
    }

    /// The condition of the running arm.
    fn literal(&mut self, fork: Fork) -> Value {
        if fork.truth == Value::TRUE { fork.condition } else { self.not_term(fork.condition) }
    }

    fn begin_arm(&mut self, mut fork: Fork) {
        let outer = Fork::load(fork.outer);
        (fork.path, fork.facts) =
            outer.map_or((Value::TRUE, Value::EMPTY), |outer| (outer.path, outer.facts));
        let literal = self.literal(fork);
        if fork.is_asserted == Value::FALSE && fork.first != IMPOSSIBLE {
            fork.path = self.and_term(fork.path, literal);
        }
        // A long run of excluded cases would crowd out the facts that matter.
        let decided = (fork.is_case == Value::FALSE).then_some((fork.condition, fork.truth));
        for (open, value) in decided.into_iter().chain(as_case(literal)) {
            fork.facts = Fact { open, value, earlier: fork.facts }.store(self);
        }
        self.telling_mut().fork = fork.store(self);
    }

    fn live_registers(&mut self) -> impl Iterator<Item = u16> + use<> {
        let address = self.core.address();
        let live = self.program.live(address, Moment::Before).clone();
        (0..live.bound()).filter(move |&register| live.contains(register)).map(|register| register as u16)
    }

    fn end_arm(&mut self, fork: Fork) -> Outcome<()> {
        if fork.first == Value::EMPTY {
            let is_asserted = self.is_false_overall()
                && Fork::load(fork.outer).is_none_or(|outer| outer.is_asserted == Value::TRUE);
            let registers: Vec<Value> =
                self.live_registers().map(|register| self.core.get(register)).collect();
            let first = self.new_vector(&registers);
            self.begin_second_arm(Fork { first, is_asserted: Value::bool(is_asserted), ..fork });
            return Ok(());
        }
        self.telling_mut().fork = fork.outer;
        if let Some(first) = fork.first.as_object() {
            for (register, first) in self.live_registers().zip(first.fields()) {
                let second = self.core.get(register);
                if first != second {
                    let (first, second) = (self.deref(first), self.deref(second));
                    let (yes, no) = if fork.truth == Value::TRUE { (second, first) } else { (first, second) };
                    let merged = self.if_term(fork.condition, yes, no);
                    self.core.set(register, merged);
                }
            }
        }
        Ok(())
    }

    fn begin_second_arm(&mut self, fork: Fork) {
        self.core.restore(fork.start.object());
        self.core.jump(fork.other_start.as_count() as Address);
        self.begin_arm(Fork { truth: Value::bool(fork.truth == Value::FALSE), ..fork });
    }

    /// Whether the thread is about to hand `false` to `tell`.
    fn is_false_overall(&self) -> bool {
        let is_in_tell = |address| self.program.routine_at(address).entry == self.program.stub(Stub::Tell);
        let address = self.core.address();
        let result = match *self.program.routine_at(address).instr(address) {
            Instr::Return { src } if self.core.addresses().nth(1).is_some_and(is_in_tell) => src,
            _ if is_in_tell(address) => 1,
            _ => return false,
        };
        self.core.get(result) == Value::FALSE
            && self.telling.is_some_and(|telling| telling.mode == Mode::Tell)
    }

    pub(crate) fn raise_under_fork(&mut self, exception: Value) -> Outcome<()> {
        let Some(fork) = self.fork().filter(|_| is_partiality(exception)) else { return self.give_up(false) };
        if self.has_handler() {
            return self.give_up(false);
        }
        if fork.first == IMPOSSIBLE {
            self.telling_mut().fork = fork.outer;
            self.core.restore(fork.start.object());
            return Err(Stop::Raise(exception));
        }
        let literal = self.literal(fork);
        let excluded = self.not_term(literal);
        self.telling_mut().fork = fork.outer;
        self.add_condition(excluded);
        match fork.first.as_object() {
            None => self.begin_second_arm(Fork { first: IMPOSSIBLE, ..fork }),
            Some(first) => self.go_on_from_first_arm(fork, first),
        }
        Ok(())
    }

    fn go_on_from_first_arm(&mut self, fork: Fork, first: Object) {
        self.core.restore(fork.start.object());
        match fork.join.as_small() {
            Some(join) => self.core.jump(join as Address),
            None => {
                self.core.pop_frame();
                self.core.advance();
            }
        }
        self.live_registers()
            .zip(first.fields())
            .for_each(|(register, value)| self.core.set(register, value));
    }

    /// Goes back to the outermost branch, to wait there. `for_good` builds no more terms after that.
    fn give_up(&mut self, for_good: bool) -> Outcome<()> {
        let forks: Vec<Fork> = self.forks().collect();
        let Some(&outermost) = forks.last() else { return Ok(()) };
        self.telling_mut().fork = Value::EMPTY;
        if for_good {
            // What an endless recursion has gathered is costly to post, and plain code will meet it again.
            self.telling_mut().conditions = outermost.conditions;
        }
        for &fork in forks.iter().rev().filter(|fork| fork.is_asserted == Value::TRUE) {
            let literal = self.literal(fork);
            self.add_condition(literal);
        }
        self.core.restore(outermost.start.object());
        let telling = self.telling_mut();
        telling.awaited =
            if outermost.other_start == outermost.address { Value::UNIT } else { outermost.condition };
        if for_good && telling.mode == Mode::Tell {
            telling.mode = Mode::Check;
        }
        Ok(())
    }

    /// An instruction under `tell` needs an open value: goes on by cases if it can.
    pub(crate) fn wait_under_tell(&mut self, open: Value) -> Outcome<()> {
        let term = open.as_kind(Kind::Term).filter(|_| self.sort(open) == Sort::Tree);
        let size = self.domain_of(open).map_or(u64::MAX, |(domains, var)| domains.size(var));
        let (subject, cases) = match (term, self.bounds_of(open)) {
            _ if self.has_effect() => return self.wait_as_plain_code(open),
            _ if self.sort(open) == Sort::Boolean => return Err(self.fork_in_place(open, Arms::Both)),
            (Some(term), _) if Op::of(term) == Op::If => {
                return Err(self.fork_in_place(self.follow(term.get(1)), Arms::Both));
            }
            (Some(term), _) => (self.follow(term.get(1)), 0..term.get(2).object().len() as i64),
            (_, Some((low, high)))
                if size <= MOST_CASES && low.unsigned_abs().max(high.unsigned_abs()) < 1 << 61 =>
            {
                (open, low..high + 1)
            }
            _ => return self.wait_as_plain_code(open),
        };
        self.split(subject, cases, true).and(raise(con::SUBSCRIPT))
    }

    fn wait_as_plain_code(&mut self, open: Value) -> Outcome<()> {
        if self.is_speculating() { self.give_up(false) } else { self.wait_for(open) }
    }

    /// Forks on the next case of an open integer. Gives `None` once every case has been excluded,
    /// which is never if the cases are `exhaustive`.
    pub(crate) fn split(
        &mut self,
        subject: Value,
        cases: Range<i64>,
        exhaustive: bool,
    ) -> Outcome<Option<i64>> {
        if !matches!(self.sort(subject), Sort::Integer | Sort::Unknown) {
            return Err(Stop::Wait(subject));
        }
        let here =
            (Value::count(self.core.address() as usize), Value::count(self.core.depth()), Value::FALSE);
        let previous = self
            .fork()
            .filter(|&fork| (fork.address, fork.depth, fork.truth) == here && fork.is_case == Value::TRUE);
        let previous = previous.and_then(|fork| as_case(fork.condition)).filter(|case| case.0 == subject);
        let next_from = |from: i64| {
            let next =
                self.domain_of(subject).map_or(Some(from), |(domains, var)| domains.next_value(var, from));
            next.filter(|next| cases.contains(next))
        };
        let from = previous.and_then(|case| case.1.as_small()).map_or(cases.start, |done| done + 1);
        let Some(case) = next_from(from) else { return Ok(None) };
        let is_covered =
            self.bounds_of(subject).is_some_and(|(low, high)| cases.contains(&low) && cases.contains(&high));
        let is_only_case = (exhaustive || is_covered) && next_from(case + 1).is_none();
        let condition = self.new_term(Op::Eq, Sort::Boolean, &[subject, Value::small(case)]);
        Err(self.fork_in_place(condition, if is_only_case { Arms::LastCase } else { Arms::Case }))
    }

    /// Whether the branches around have excluded every other value of a variable.
    pub(crate) fn is_last_case(&self, subject: Value, value: Value) -> bool {
        let Some((domains, var)) = self.domain_of(subject).filter(|(all, var)| all.size(*var) <= MOST_CASES)
        else {
            return false;
        };
        let denied = self.forks().take(MOST_CASES as usize).filter(|fork| fork.truth == Value::FALSE);
        let excluded: Vec<_> = denied.filter_map(|fork| as_case(fork.condition)).collect();
        let mut others = domains.values(var).map(Value::try_small).filter(|&other| other != Some(value));
        others.all(|other| other.is_some_and(|other| excluded.contains(&(subject, other))))
    }
}

/// The open integer and the value in `open = value`.
fn as_case(condition: Value) -> Option<(Value, Value)> {
    let term = condition.as_kind(Kind::Term).filter(|&term| Op::of(term) == Op::Eq)?;
    term.get(2).is_small().then(|| (term.get(1), term.get(2)))
}
