//! Matches: resolving the clauses, and putting their bodies where the plan ends.

use super::pattern::{Binders, Pattern};
use super::plan::{Fallback, Item, Planner, Row, Source, fits};
use super::{Exit, Resolver};
use crate::Diagnostic;
use crate::bytecode::{self, Span, con};
use crate::ir::{Atom, Atoms, Clauses, Label, Op, Step};
use crate::syntax::ast::{Exp, Name, Pat, Rule};
use std::sync::Arc;

/// A clause, with one pattern for each subject.
pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub names: Vec<Name>,
    pub span: Span,
}

/// What happens when no clause matches.
#[derive(Clone, Copy)]
pub enum Mismatch {
    Raise(bytecode::ConId),
    Reraise(Atom),
}

impl Resolver<'_, '_> {
    pub(super) fn arm(&mut self, pat: &Pat) -> Arm {
        let mut binders = Binders::default();
        let patterns = vec![self.pattern(pat, &mut binders)];
        self.check_distinct(&binders.names);
        Arm { patterns, names: binders.names, span: pat.span }
    }

    pub(super) fn case(&mut self, subject: &Exp, rules: &[Rule], exit: Exit, span: Span) {
        let subject = self.argument(subject);
        self.rules(subject, rules, Mismatch::Raise(con::MATCH), exit, span);
    }

    pub(super) fn handler(&mut self, packet: Atom, rules: &[Rule], exit: Exit, span: Span) {
        self.rules([packet][..].into(), rules, Mismatch::Reraise(packet), exit, span);
    }

    fn rules(&mut self, subject: Atoms, rules: &[Rule], mismatch: Mismatch, exit: Exit, span: Span) {
        let arms: Vec<_> = rules.iter().map(|rule| self.arm(&rule.pattern)).collect();
        let subject = self.subject(subject, &arms, span);
        self.run_match(&[subject], &arms, mismatch, span, &mut |this, clause| {
            this.deliver(&rules[clause].body, exit)
        });
    }

    /// The items of a tuple stay apart if every pattern can take them so.
    fn subject(&mut self, mut items: Atoms, arms: &[Arm], span: Span) -> Atoms {
        if items.len() > 1 && !arms.iter().all(|arm| fits(&arm.patterns[0], items.len())) {
            items = [self.tuple(&items, span)][..].into();
        }
        items.into_iter().map(|item| self.shareable(item, span)).collect()
    }

    /// Matches a `val`, and gives the value of each of its variables.
    pub(super) fn destructure(&mut self, subject: Atoms, arm: &Arm) -> Vec<Atom> {
        let (arms, span) = (std::slice::from_ref(arm), arm.span);
        let subject = self.subject(subject, arms, span);
        let items = self.planned(&[subject], arms, Mismatch::Raise(con::BIND), span);
        let matched = matches!(items.last(), Some(Item::Step(_))).then(|| self.supply.label());
        let mut values = Vec::new();
        for item in items {
            match item {
                Item::Step(step) => self.push(step),
                Item::Leaf(_, bindings) => {
                    values = self.leaf_values(bindings, arm);
                    matched.into_iter().for_each(|matched| self.jump(matched, &[], span));
                }
            }
        }
        matched.into_iter().for_each(|matched| self.reach(matched, span));
        values
    }

    /// Each body is placed at the last leaf for its clause, and the earlier leaves jump there.
    pub(super) fn run_match(
        &mut self,
        subjects: &[Atoms],
        arms: &[Arm],
        mismatch: Mismatch,
        span: Span,
        body: &mut dyn FnMut(&mut Self, usize),
    ) {
        let items = self.planned(subjects, arms, mismatch, span);
        let mut leaves = vec![0; arms.len()];
        for item in &items {
            if let Item::Leaf(clause, _) = item {
                leaves[*clause] += 1;
            }
        }
        for clause in (0..arms.len()).filter(|&clause| leaves[clause] == 0) {
            self.report_redundant(arms, clause);
            let values = vec![Atom::UNIT; arms[clause].names.len()];
            self.discarded(|this| this.with_variables(&arms[clause], &values, |this| body(this, clause)));
        }
        let mut entries: Vec<Option<Label>> = vec![None; arms.len()];
        for item in items {
            let (clause, mut values) = match item {
                Item::Leaf(clause, bindings) => (clause, self.leaf_values(bindings, &arms[clause])),
                Item::Step(step) => {
                    self.push(step);
                    continue;
                }
            };
            leaves[clause] -= 1;
            if leaves[clause] > 0 || entries[clause].is_some() {
                let entry = *entries[clause].get_or_insert_with(|| self.supply.label());
                self.jump(entry, &values, span);
                if leaves[clause] > 0 {
                    continue;
                }
                let parameters = self.supply.vars(values.len());
                self.emit(Op::Label(entry), &[], &parameters, span);
                values = parameters.into_iter().map(Atom::Var).collect();
            }
            self.with_variables(&arms[clause], &values, |this| body(this, clause));
        }
    }

    fn with_variables(&mut self, arm: &Arm, values: &[Atom], body: impl FnOnce(&mut Self)) {
        self.scoped(|this| {
            for (name, &value) in arm.names.iter().zip(values) {
                this.scope.bind(name.symbol, this.variable(value));
            }
            body(this);
        });
    }

    fn leaf_values(&mut self, bindings: Vec<(usize, Source)>, arm: &Arm) -> Vec<Atom> {
        let mut values = vec![Atom::UNIT; arm.names.len()];
        for (slot, source) in bindings {
            values[slot] = match source {
                Source::Atom(atom) => atom,
                Source::ArgumentOf(value) => self.compute(Op::Argument, &[value], arm.span),
                Source::Tuple(items) => self.compute(Op::Tuple, &items, arm.span),
            };
        }
        values
    }

    fn planned(&mut self, subjects: &[Atoms], arms: &[Arm], mismatch: Mismatch, span: Span) -> Vec<Item> {
        let rows = arms.iter().enumerate().map(|(clause, arm)| {
            let mut row = Row::new(clause);
            subjects.iter().zip(&arm.patterns).for_each(|(subject, pattern)| row.add(subject, pattern));
            row
        });
        let fallback =
            Fallback { label: self.supply.label(), is_error: matches!(mismatch, Mismatch::Raise(_)) };
        let mut planner = Planner::new(&mut self.supply, &self.shared.program.constants, span);
        let can_fail = planner.plan(rows.collect(), fallback);
        let mut items = planner.items;
        if tests_unrelated_places(&items) || repeats_a_subject(subjects) {
            self.attach_table(&mut items, subjects, arms);
        }
        if can_fail {
            let (op, packet) = match mismatch {
                Mismatch::Raise(exception) => (Op::Raise, Atom::Con(exception)),
                Mismatch::Reraise(packet) => (Op::Reraise, packet),
            };
            items.push(Item::Step(Step::new(Op::Label(fallback.label), &[], &[], span)));
            items.push(Item::Step(Step::new(op, &[packet], &[], span)));
        }
        items
    }

    fn attach_table(&self, items: &mut [Item], subjects: &[Atoms], arms: &[Arm]) {
        let program = &*self.shared.program;
        let row = |arm: &Arm| {
            let mut row = Vec::new();
            for (subject, pattern) in subjects.iter().zip(&arm.patterns) {
                match pattern.for_table(program, 0) {
                    whole if subject.len() == 1 => row.push(whole),
                    bytecode::Pattern::Tuple(items) => row.extend(items),
                    _ => row.extend(subject.iter().map(|_| bytecode::Pattern::Any)),
                }
            }
            row
        };
        let mut rows: Vec<_> = arms.iter().map(row).collect();
        // A subject that no clause tests need not be kept for the table.
        let is_tested = |column: usize| rows.iter().any(|row| !matches!(row[column], bytecode::Pattern::Any));
        let kept: Vec<bool> = (0..rows[0].len()).map(is_tested).collect();
        for row in &mut rows {
            let mut kept = kept.iter();
            row.retain(|_| kept.next() == Some(&true));
        }
        let subjects: Atoms =
            subjects.iter().flatten().zip(&kept).filter(|it| *it.1).map(|it| *it.0).collect();
        let table: Clauses = Arc::new(rows);
        for item in items {
            let Item::Step(step) = item else { continue };
            match &mut step.op {
                Op::Test { clauses, .. } => *clauses = Some(table.clone()),
                Op::Switch(switch) => switch.clauses = Some(table.clone()),
                _ => continue,
            }
            step.inputs.extend_from_slice(&subjects);
        }
    }

    fn report_redundant(&mut self, arms: &[Arm], clause: usize) {
        if self.shared.messages.len() >= crate::syntax::MOST_ERRORS {
            return;
        }
        let mut warning = Diagnostic::warning("this clause can never match")
            .with_label(arms[clause].span, "the clauses above take all that this would");
        let is_catch_all = |arm: &&Arm| arm.patterns.iter().all(|it| !matches!(it.core(), Pattern::Node(..)));
        if let Some(culprit) = arms[..clause].iter().find(is_catch_all) {
            warning = warning.with_label(culprit.span, "this matches everything");
            if let [name] = culprit.names[..] {
                let text = self.text(name.symbol);
                warning.help =
                    self.similar_constructor(name.symbol).map(|it| format!("`{text}` is a variable; {it}"));
            }
        }
        self.report(warning);
    }
}

/// Whether two places are tested of which neither is inside the other. Only then can one test have
/// to wait while another would settle the match.
fn tests_unrelated_places(items: &[Item]) -> bool {
    let steps = items.iter().filter_map(|item| if let Item::Step(step) = item { Some(step) } else { None });
    let mut innermost: Option<Atom> = None;
    // The places tested so far, each inside the one before, and the parts of the innermost.
    let (mut chain, mut inside) = (Atoms::new(), Atoms::new());
    for step in steps {
        match step.op {
            Op::Test { .. } | Op::Switch(_) if !chain.contains(&step.inputs[0]) => {
                if innermost.is_some() && !inside.contains(&step.inputs[0]) {
                    return true;
                }
                innermost = Some(step.inputs[0]);
                chain.push(step.inputs[0]);
                inside.clear();
            }
            _ if step
                .inputs
                .first()
                .is_some_and(|&whole| Some(whole) == innermost || inside.contains(&whole)) =>
            {
                inside.extend(step.outputs.iter().copied().map(Atom::Var));
                if inside.len() > 64 {
                    return true;
                }
            }
            _ => {}
        }
    }
    false
}

/// As in `case (z, z) of`, where two places look like one.
fn repeats_a_subject(subjects: &[Atoms]) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    !subjects.iter().flatten().filter_map(|subject| subject.var()).all(|var| seen.insert(var))
}
