//! The match compiler: from rows of patterns to tests.
//!
//! A small match becomes a decision tree, which tests nothing twice. A large one is cut into runs of
//! rows that test the same place, each falling back on the next, so that its code stays linear.

use super::pattern::{Head, Pattern};
use crate::bytecode::{Constant, Span};
use crate::ir::{Atom, Atoms, Constants, Label, Op, Step, Supply, Switch, SwitchKind, Test, Var};
use crate::symbol::{Symbol, is_tuple};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// In a match of more rows than this, no row is copied into several branches.
const MOST_ROWS_IN_TREE: usize = 8;
const COPIES_PER_MATCH: usize = 48;

pub enum Item {
    Step(Step),
    /// The clause has matched, and these are the values of its variables.
    Leaf(usize, Vec<(usize, Source)>),
}

/// Where a variable's value comes from. What needs building is built only once its clause has matched.
#[derive(Clone)]
pub enum Source {
    Atom(Atom),
    ArgumentOf(Atom),
    Tuple(Atoms),
}

#[derive(Clone, Copy)]
struct Check<'p> {
    place: Atom,
    head: &'p Head,
    parts: &'p [Pattern],
}

/// What is left to test of one clause.
#[derive(Clone)]
pub struct Row<'p> {
    clause: usize,
    checks: Vec<Check<'p>>,
    bindings: Vec<(usize, Source)>,
}

impl<'p> Row<'p> {
    pub fn new(clause: usize) -> Row<'p> {
        Row { clause, checks: Vec::new(), bindings: Vec::new() }
    }

    /// Binds the variables around a pattern, and gives what is inside them.
    fn peel(
        &mut self,
        mut pattern: &'p Pattern,
        source: impl Fn() -> Source,
    ) -> Option<(&'p Head, &'p [Pattern])> {
        loop {
            match pattern {
                Pattern::Any => return None,
                Pattern::Node(head, parts) => return Some((head, parts)),
                Pattern::Variable(slot) => {
                    self.bindings.push((*slot, source()));
                    return None;
                }
                Pattern::Layered(slot, inner) => {
                    self.bindings.push((*slot, source()));
                    pattern = inner;
                }
            }
        }
    }

    fn insert(&mut self, mut position: usize, places: &[Atom], patterns: &'p [Pattern]) {
        for (&place, pattern) in places.iter().zip(patterns) {
            if let Some((head, parts)) = self.peel(pattern, || Source::Atom(place)) {
                self.checks.insert(position, Check { place, head, parts });
                position += 1;
            }
        }
    }

    /// Adds a pattern for one value, or a pattern that [`fits`] the items of a tuple.
    pub fn add(&mut self, subject: &[Atom], pattern: &'p Pattern) {
        if subject.len() == 1 {
            self.insert(self.checks.len(), subject, std::slice::from_ref(pattern));
        } else if let Some((_, parts)) = self.peel(pattern, || Source::Tuple(subject.into())) {
            self.insert(self.checks.len(), subject, parts);
        }
    }

    fn position(&self, place: Atom) -> Option<usize> {
        self.checks.iter().position(|check| check.place == place)
    }
}

/// Whether the pattern can match the items of a tuple that is never built.
pub fn fits(pattern: &Pattern, width: usize) -> bool {
    match pattern.core() {
        Pattern::Node(head, _) => matches!(head, Head::Tuple(count) if usize::from(*count) == width),
        _ => true,
    }
}

/// Where to go when no row matches.
#[derive(Clone, Copy)]
pub struct Fallback {
    pub label: Label,
    /// Nothing there can take the value, so a tuple or a record of the wrong kind may raise `Type`.
    pub is_error: bool,
}

pub struct Planner<'a> {
    supply: &'a mut Supply,
    constants: &'a Constants,
    span: Span,
    copies_left: usize,
    pub items: Vec<Item>,
}

impl<'a> Planner<'a> {
    pub fn new(supply: &'a mut Supply, constants: &'a Constants, span: Span) -> Planner<'a> {
        Planner { supply, constants, span, copies_left: COPIES_PER_MATCH, items: Vec::new() }
    }

    fn emit(&mut self, op: Op, inputs: &[Atom], outputs: &[Var]) {
        self.items.push(Item::Step(Step::new(op, inputs, outputs, self.span)));
    }

    fn compute(&mut self, op: Op, place: Atom, count: usize) -> Atoms {
        let outputs = self.supply.vars(count);
        self.emit(op, &[place], &outputs);
        outputs.into_iter().map(Atom::Var).collect()
    }

    /// Plans the rows, and says whether the plan can reach the fallback.
    pub fn plan(&mut self, rows: Vec<Row>, fallback: Fallback) -> bool {
        let mut rows = rows.into_iter();
        loop {
            let Some(first) = rows.as_slice().first() else {
                self.emit(Op::Jump(fallback.label), &[], &[]);
                return true;
            };
            // Reading a reference cannot fail, so it comes last.
            let check = first.checks.iter().find(|check| *check.head != Head::Ref).or(first.checks.first());
            let Some(&check) = check else {
                self.items.extend(rows.next().map(|row| Item::Leaf(row.clause, row.bindings)));
                return false;
            };
            let length = self.run_length(rows.as_slice(), check);
            let run: Vec<_> = rows.by_ref().take(length).collect();
            if rows.as_slice().is_empty() {
                return self.split(run, check.place, fallback);
            }
            let label = self.supply.label();
            if !self.split(run, check.place, Fallback { label, is_error: false }) {
                return false;
            }
            self.emit(Op::Label(label), &[], &[]);
        }
    }

    /// How many rows one look at the checked place can sort.
    fn run_length(&self, rows: &[Row], check: Check) -> usize {
        let may_copy = rows.len() <= MOST_ROWS_IN_TREE && self.copies_left > 0 && *check.head != Head::Ref;

        let mut length = 0;
        for (index, row) in rows.iter().enumerate() {
            match row.position(check.place).map(|position| row.checks[position].head) {
                Some(head) if head == check.head || head.is_tag() && check.head.is_tag() => {
                    length = index + 1
                }
                None if may_copy => {}
                _ => break,
            }
        }
        length
    }

    fn split(&mut self, rows: Vec<Row>, place: Atom, fallback: Fallback) -> bool {
        let mut arms: Vec<(&Head, Vec<Row>)> = Vec::new();
        let mut arm_of: FxHashMap<&Head, usize> = FxHashMap::default();
        let mut indifferent: Vec<Row> = Vec::new();
        for row in rows {
            if let Some(position) = row.position(place) {
                let head = row.checks[position].head;
                let arm = *arm_of.entry(head).or_insert_with(|| {
                    arms.push((head, indifferent.clone()));
                    arms.len() - 1
                });
                arms[arm].1.push(row);
            } else {
                arms.iter_mut().for_each(|(_, rows)| rows.push(row.clone()));
                indifferent.push(row);
            }
        }
        self.copies_left = self.copies_left.saturating_sub(indifferent.len() * arms.len());
        let otherwise = if indifferent.is_empty() { fallback.label } else { self.supply.label() };
        // If another place can settle the match, even a tuple is tested, so that it need not be waited for.
        let tests_elsewhere =
            |row: &Row| row.checks.iter().any(|it| it.place != place && it.head.can_refute(it.parts));
        let may_assume = indifferent.is_empty()
            && fallback.is_error
            && (arms[0].0.is_tag() || !arms[0].1.iter().any(tests_elsewhere));
        let mut is_otherwise_reached = true;
        let mut falls_back = false;
        if let Some(labels) = self.switch(&arms, place, otherwise) {
            for ((head, rows), label) in arms.into_iter().zip(labels) {
                self.emit(Op::Label(label), &[], &[]);
                falls_back |= self.arm(head, rows, place, fallback);
            }
        } else {
            // A list is more often a cell than empty, and the same goes for most datatypes.
            arms.sort_by_key(|(head, _)| matches!(head, Head::Con { fields: 0, .. }));
            let last = arms.len() - 1;
            for (index, (head, rows)) in arms.into_iter().enumerate() {
                let next = if index == last { otherwise } else { self.supply.label() };
                is_otherwise_reached = self.test(head, place, next, may_assume);
                falls_back |= self.arm(head, rows, place, fallback);
                if index != last {
                    self.emit(Op::Label(next), &[], &[]);
                }
            }
        }
        if indifferent.is_empty() || !is_otherwise_reached {
            return falls_back || is_otherwise_reached;
        }
        self.emit(Op::Label(otherwise), &[], &[]);
        self.plan(indifferent, fallback) || falls_back
    }

    /// Emits a jump table if the heads are many and close together, and gives each arm's label.
    fn switch(&mut self, arms: &[(&Head, Vec<Row>)], place: Atom, otherwise: Label) -> Option<Vec<Label>> {
        let key = |head: &Head| match *head {
            Head::Con { id, .. } => Some((SwitchKind::Con, id as i32)),
            Head::Literal(Atom::Int(value)) => Some((SwitchKind::Int, value)),
            Head::Literal(atom) => match self.constants.as_scalar(atom)? {
                Constant::Char(byte) => Some((SwitchKind::Char, i32::from(*byte))),
                _ => None,
            },
            _ => None,
        };
        let (kind, _) = key(arms.get(2)?.0)?;
        let keys = arms.iter().map(|(head, _)| key(head).filter(|it| it.0 == kind).map(|it| it.1));
        let keys: Vec<i32> = keys.collect::<Option<_>>()?;
        let first = *keys.iter().min()?;
        let size = keys.iter().max()?.abs_diff(first) as usize + 1;
        if size > 8 * keys.len() + 64 {
            return None;
        }
        let labels: Vec<_> = keys.iter().map(|_| self.supply.label()).collect();
        let mut targets = vec![otherwise; size];
        keys.iter().zip(&labels).for_each(|(key, &label)| targets[key.abs_diff(first) as usize] = label);
        self.emit(
            Op::Switch(Box::new(Switch { kind, first, targets, otherwise, clauses: None })),
            &[place],
            &[],
        );
        Some(labels)
    }

    /// Emits the test for a head, if it needs one.
    fn test(&mut self, head: &Head, place: Atom, otherwise: Label, may_assume: bool) -> bool {
        let mut inputs: SmallVec<[Atom; 2]> = smallvec::smallvec![place];
        let test = match head {
            Head::Literal(atom) => Test::Literal(*atom),
            Head::Con { id, .. } => Test::Con(*id),
            Head::Exception(exception) => {
                inputs.push(*exception);
                Test::Exception
            }
            Head::Ref => return false,
            Head::Tuple(_) | Head::Record { .. } if may_assume => return false,
            Head::Tuple(count) => Test::Tuple(*count),
            // A tuple's labels are no shape, so `{1 = a, 2 = b, ...}` is taken on trust.
            Head::Record { shape, .. } if is_tuple(shape.iter().copied()) => return false,
            Head::Record { shape, flexible } => Test::Record { shape: shape.clone(), flexible: *flexible },
        };
        self.emit(Op::Test { test, otherwise, clauses: None }, &inputs, &[]);
        true
    }

    /// Takes apart a value that has this head, and goes on with the rows.
    fn arm(&mut self, head: &Head, mut rows: Vec<Row>, place: Atom, fallback: Fallback) -> bool {
        let parts = || rows.iter().filter_map(|row| Some(row.checks[row.position(place)?].parts));
        let is_used = |index: usize| parts().any(|parts| !matches!(parts[index], Pattern::Any));
        let mut is_spread = false;
        let places = match head {
            Head::Tuple(count) => self.compute(Op::Untuple, place, usize::from(*count)),
            Head::Ref => self.compute(Op::Primitive(Symbol::DEREF), place, 1),
            Head::Record { shape, .. } => {
                // One selection is enough to wait for the record.
                let is_ignored = !(0..shape.len()).any(is_used);
                let select = |(index, field)| match is_used(index) || is_ignored && index == 0 {
                    true => self.compute(Op::Select(field), place, 1)[0],
                    false => Atom::UNIT,
                };
                shape.iter().copied().enumerate().map(select).collect()
            }
            _ if parts().all(|parts| matches!(parts, [] | [Pattern::Any])) => Atoms::new(),
            &Head::Con { fields: fields @ 2.., .. }
                if parts().all(|parts| fits(&parts[0], fields.into())) =>
            {
                is_spread = true;
                self.compute(Op::Fields, place, fields.into())
            }
            Head::Con { fields: 1, .. } => self.compute(Op::Fields, place, 1),
            _ => self.compute(Op::Argument, place, 1),
        };
        for row in &mut rows {
            let Some(position) = row.position(place) else { continue };
            let mut parts = row.checks.remove(position).parts;
            if is_spread {
                parts = row.peel(&parts[0], || Source::ArgumentOf(place)).map_or(&[], |(_, items)| items);
            }
            row.insert(position, &places, parts);
        }
        self.plan(rows, fallback)
    }
}
