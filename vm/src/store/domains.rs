//! Finite-domain variables: the bridge to the current space's `dml_fd::Store`.

use super::Store;
use super::variables::Event;
use crate::outcome::{Outcome, Stop};
use crate::space::Key;
use crate::value::{Table, Value};
use dml_compiler::bytecode::con;
use dml_fd::{Constraint, Decision, Halt, INFINITY, IntSet, NEG_INFINITY, Reify, Var};

pub(crate) fn stop_for(halt: Halt) -> Stop {
    match halt {
        Halt::Failed => Stop::Fail,
        Halt::Overflow => Stop::Raise(Value::nullary(con::OVERFLOW)),
        Halt::Interrupted => Stop::Retry,
    }
}

impl Store {
    /// Brings the current space's solver to its fixpoint, and wakes what waits for the changes.
    /// In a space this is put off until something looks, so a model is posted in one go.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Outcome<()> {
        let (space, memory) = self.here_and_memory();
        if space.must_propagate {
            space.domains.propagate_until(&memory.limits.alarm.requested).map_err(stop_for)?;
            space.must_propagate = false;
            if space.domains.has_changed() {
                self.report_changes();
            }
        }
        Ok(())
    }

    fn report_changes(&mut self) {
        for var in self.spaces.here_mut().domains.drain_changed().collect::<Vec<Var>>() {
            let event = if self.domains().is_fixed(var) { Event::Fixed } else { Event::Changed };
            self.notify(Value::local(Table::Integer, self.spaces.depth(), var.0), event);
        }
    }

    /// Changes the current space's solver. At top level, a failure leaves it as it was.
    pub(crate) fn with_domains<T>(
        &mut self,
        change: impl FnOnce(&mut dml_fd::Store) -> dml_fd::Outcome<T>,
    ) -> Outcome<T> {
        self.atomically(|vm| vm.change_domains(change))
    }

    #[inline]
    pub(crate) fn change_domains<T>(
        &mut self,
        change: impl FnOnce(&mut dml_fd::Store) -> dml_fd::Outcome<T>,
    ) -> Outcome<T> {
        let space = self.spaces.here_mut();
        space.must_propagate = true;
        change(&mut space.domains).map_err(stop_for)
    }

    /// A tag for a brancher, which places it after the current space's earlier ones and threads.
    pub(crate) fn brancher_age(&mut self) -> u64 {
        self.spaces.here_mut().new_age()
    }

    pub(crate) fn new_integer_variable(&mut self, domain: &IntSet, is_users: bool) -> Outcome {
        let domains = &mut self.spaces.here_mut().domains;
        if domain.ranges().is_empty() {
            return Err(Stop::Fail);
        }
        let var = domains.new_var_in(domain).map_err(stop_for)?;
        if !is_users {
            domains.set_user(var, false);
        }
        if self.spaces.depth() == 0 {
            let in_users_code =
                |&at: &u32| self.program.best_span([at]).is_some_and(|span| self.program.is_users(span));
            let site = self.core.addresses().take(16).find(in_users_code).filter(|_| self.is_running);
            self.spaces.top_sites.split_off(&var.0);
            if let Some(site) = site.filter(|site| self.spaces.top_sites.values().next_back() != Some(site)) {
                self.spaces.top_sites.insert(var.0, site);
            }
        }
        Ok(self.fd_value(var))
    }

    /// An integer or a Boolean, determined or not, as a variable of the current space's solver.
    /// A fresh logic variable becomes an unbounded integer variable.
    pub(crate) fn fd_var(&mut self, value: Value) -> Outcome<Var> {
        let value = self.deref(value);
        if let Some(term) = value.as_kind(crate::heap::Kind::Term) {
            let variable = self.atomically(|vm| vm.settle(term))?;
            return self.fd_var(variable);
        } else if self.is_plain(value) {
            let variable =
                self.new_integer_variable(&IntSet::from_ranges([(NEG_INFINITY, INFINITY)]), true)?;
            self.unify(value, variable)?;
            return self.fd_var(value);
        } else if value.as_integer_variable().is_some() {
            return Ok(Var((self.own(value)?.0 >> 32) as u32));
        }
        let number = value.as_bool().map_or_else(|| self.int(value), |truth| Ok(truth.into()))?;
        self.spaces.here_mut().domains.constant(number).map_err(stop_for)
    }

    pub(super) fn confine(&mut self, value: Value, set: IntSet) -> Outcome<()> {
        let var = self.fd_var(value)?;
        self.change_domains(|domains| domains.post(Constraint::Member { var, set, reify: Reify::Always }))
    }

    /// Unifies an integer or Boolean variable with a value, or with another such variable.
    pub(super) fn narrow_domain(&mut self, variable: Value, other: Value) -> Outcome<()> {
        let fits = match variable.is_in(Table::Boolean) {
            true => other.is_in(Table::Boolean) || other.as_bool().is_some(),
            false => other.is_in(Table::Integer) || other.is_integer(),
        };
        if !fits {
            return Err(Stop::Fail);
        }
        let var = self.fd_var(variable)?;
        if !other.is_open() {
            let Some(number) = other.as_int().or(other.as_bool().map(i64::from)) else {
                return Err(stop_for(if self.domains().is_bounded(var) {
                    Halt::Failed
                } else {
                    Halt::Overflow
                }));
            };
            return self.change_domains(|domains| domains.restrict(var, dml_fd::Relation::Eq, number));
        }
        let other = self.fd_var(other)?;
        self.change_domains(|domains| domains.post(Constraint::Equal(var, other)))?;
        // The solver keeps both, so the program must be told that they are one.
        let rank = |var: Var| self.spaces.here().cells.lookup(Key::Rank(var.0)).map_or(0, Value::as_count);
        let mut sides = [var, other].map(|var| (rank(var), std::cmp::Reverse(var)));
        sides.sort_unstable();
        let [(lower, bound), (higher, kept)] = sides;
        if lower == higher {
            self.set_named(Key::Rank(kept.0.0), Value::count(higher + 1));
        }
        self.set_alias(self.fd_value(bound.0), self.fd_value(kept.0));
        Ok(())
    }

    /// `deref` cannot allocate, so it does not see a value of more than 63 bits until this has run.
    pub(crate) fn resolve_wide_value(&mut self, variable: Value) -> bool {
        let Some((number, var)) =
            self.domain_of(variable).and_then(|(all, var)| Some((all.value(var)?, var)))
        else {
            return false;
        };
        let (here, number) = (self.spaces.current, self.new_int(number));
        self.enter(self.spaces.id_at_depth(variable.home()));
        self.set_alias(self.fd_value(var), number);
        self.enter(here);
        true
    }

    #[inline]
    pub(crate) fn restrict(&mut self, decision: Decision) -> Outcome<()> {
        let space = self.spaces.here_mut();
        (space.must_propagate, space.status) = (true, None);
        space.domains.commit(decision).map_err(stop_for)
    }
}
