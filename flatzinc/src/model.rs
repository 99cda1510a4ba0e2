//! A FlatZinc model, in a few flat arrays.

use crate::build::{PREDICATES, Predicate};
use crate::layout::{Format, Layout, Output};
use crate::reals::Floats;
use crate::search::{Goal, Restart, Search};
use crate::set_variable::SetVariable;
use dml_fd::{INFINITY, NEG_INFINITY, Strength};

/// Inclusive ranges, in any order.
pub(crate) type Ranges = Box<[(i64, i64)]>;

/// A [`Term`] in 32 bits: a tag in the low three, and a small number or a place in one of the model's arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operand(i32);

/// Booleans are 0 and 1.
#[derive(Clone, Copy)]
pub(crate) enum Term<'a> {
    Var(usize),
    Int(i64),
    Set(&'a [(i64, i64)]),
    SetVar(&'a SetVariable),
    Array(&'a [Operand]),
    Float(f64),
    /// A float variable.
    Real(usize),
    /// A string or a set of floats, which only annotations and unused parameters may hold.
    Other,
}

impl Operand {
    const VAR: i32 = 0;
    const SMALL: i32 = 1;
    const LARGE: i32 = 2;
    const SET: i32 = 3;
    const ARRAY: i32 = 4;
    const SET_VAR: i32 = 5;
    const FLOAT: i32 = 6;
    const REAL: i32 = 7;
    pub const OTHER: Operand = Operand(-1 << 3 | Operand::FLOAT);
    pub const TRUE: Operand = Operand(1 << 3 | Operand::SMALL);

    pub fn variable(number: usize) -> Result<Operand, String> {
        Operand::at(Operand::VAR, number)
    }

    pub fn set_variable(number: usize) -> Result<Operand, String> {
        Operand::at(Operand::SET_VAR, number)
    }

    pub fn float(number: usize) -> Result<Operand, String> {
        Operand::at(Operand::FLOAT, number)
    }

    pub fn real(number: usize) -> Result<Operand, String> {
        Operand::at(Operand::REAL, number)
    }

    fn at(tag: i32, place: usize) -> Result<Operand, String> {
        let place = i32::try_from(place).ok().and_then(|place| place.checked_mul(8));
        place.map(|place| Operand(place | tag)).ok_or_else(|| "the model is too large".into())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub min: i64,
    pub max: i64,
    /// An earlier variable that this one is equal to, or itself.
    pub leader: u32,
    pub is_bool: bool,
    pub origin: Origin,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Origin {
    /// The compiler made it, not the modeller.
    pub is_introduced: bool,
    /// A constraint gives its value from those of other variables.
    pub is_defined: bool,
}

/// How a constraint's last argument is tied to the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tie {
    None,
    Iff,
    If,
}

#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub predicate: u8,
    pub tie: Tie,
    pub strength: Strength,
    pub line: u32,
    /// Where its arguments start in `Model::items`.
    pub arguments: u32,
}

impl Call {
    pub fn name(&self) -> &'static str {
        PREDICATES[self.predicate as usize].name
    }
}

#[derive(Default)]
pub struct Model {
    pub(crate) variables: Vec<Variable>,
    pub(crate) set_variables: Vec<SetVariable>,
    pub(crate) floats: Floats,
    /// Sets that variables must lie in, besides their bounds.
    pub(crate) holes: Vec<(u32, Ranges)>,
    pub(crate) calls: Vec<Call>,
    pub(crate) items: Vec<Operand>,
    arrays: Vec<(u32, u32)>,
    sets: Vec<Ranges>,
    large: Vec<i64>,
    pub(crate) layout: Layout,
    pub(crate) outputs: Vec<Operand>,
    pub(crate) search: Search,
    /// A declaration gave a value outside its domain.
    pub(crate) is_inconsistent: bool,
    acts_on_restart: bool,
}

impl Model {
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn goal(&self) -> Goal {
        self.search.goal
    }

    pub fn restart(&self) -> Option<Restart> {
        self.search.restart
    }

    /// Whether the objective is an integer that is declared without a bound on its good side.
    pub fn is_objective_open(&self) -> bool {
        let Some(Term::Var(number)) = self.search.objective.map(|objective| self.term(objective)) else {
            return false;
        };
        let Variable { min, max, .. } = self.variables[self.variables[number].leader as usize];
        if self.goal() == Goal::Maximize { max == INFINITY } else { min == NEG_INFINITY }
    }

    /// Whether the model steers its own search with MiniZinc's `on_restart`.
    pub fn acts_on_restart(&self) -> bool {
        self.acts_on_restart
    }

    /// Whether an annotation asks for neighbourhood search.
    pub fn is_relaxed(&self) -> bool {
        !self.search.relaxed.is_empty()
    }

    /// The search annotations that were not understood.
    pub fn ignored(&self) -> &[String] {
        &self.search.ignored
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len() + self.floats.variable_count
    }

    pub fn constraint_count(&self) -> usize {
        self.calls.len()
    }

    #[inline]
    pub(crate) fn term(&self, operand: Operand) -> Term<'_> {
        let payload = operand.0 >> 3;
        match operand.0 & 7 {
            Operand::VAR => Term::Var(payload as usize),
            Operand::SMALL => Term::Int(payload.into()),
            Operand::LARGE => Term::Int(self.large[payload as usize]),
            Operand::SET => Term::Set(&self.sets[payload as usize]),
            Operand::SET_VAR => Term::SetVar(&self.set_variables[payload as usize]),
            Operand::ARRAY => {
                let (start, end) = self.arrays[payload as usize];
                Term::Array(&self.items[start as usize..end as usize])
            }
            Operand::REAL => Term::Real(payload as usize),
            _ => self.floats.constants.get(payload as usize).map_or(Term::Other, |&value| Term::Float(value)),
        }
    }

    #[inline]
    pub(crate) fn add_int(&mut self, value: i64) -> Result<Operand, String> {
        if (-(1 << 28)..1 << 28).contains(&value) {
            return Ok(Operand((value as i32) << 3 | Operand::SMALL));
        }
        if value == INFINITY || value == NEG_INFINITY {
            return Err(format!("overflow: {value} is outside the solver's range"));
        }
        self.large.push(value);
        Operand::at(Operand::LARGE, self.large.len() - 1)
    }

    pub(crate) fn add_set(&mut self, ranges: Ranges) -> Result<Operand, String> {
        self.sets.push(ranges);
        Operand::at(Operand::SET, self.sets.len() - 1)
    }

    pub(crate) fn add_array(&mut self, items: &[Operand]) -> Result<Operand, String> {
        self.arrays.push(self.items_at(items.len())?);
        self.items.extend_from_slice(items);
        Operand::at(Operand::ARRAY, self.arrays.len() - 1)
    }

    /// The place of `count` more items.
    fn items_at(&self, count: usize) -> Result<(u32, u32), String> {
        let end = u32::try_from(self.items.len() + count).map_err(|_| "the model is too large")?;
        Ok((self.items.len() as u32, end))
    }

    pub(crate) fn add_variable(&mut self, is_bool: bool, origin: Origin) -> Result<Operand, String> {
        let (min, max) = if is_bool { (0, 1) } else { (NEG_INFINITY, INFINITY) };
        let operand = Operand::variable(self.variables.len())?;
        self.variables.push(Variable { min, max, leader: self.variables.len() as u32, is_bool, origin });
        Ok(operand)
    }

    /// Confines a variable or a constant to a declared domain.
    pub(crate) fn confine(&mut self, operand: Operand, domain: &[(i64, i64)]) {
        let mut ranges = domain.iter().copied().filter(|(low, high)| low <= high);
        match self.term(operand) {
            Term::Int(value) => {
                self.is_inconsistent |= !ranges.any(|(low, high)| (low..=high).contains(&value))
            }
            Term::Var(number) => {
                let hull = ranges.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)));
                let ((min, max), variable) = (hull.unwrap_or((1, 0)), &mut self.variables[number]);
                (variable.min, variable.max) = (variable.min.max(min), variable.max.min(max));
                if domain.len() > 1 {
                    self.holes.push((number as u32, domain.into()));
                }
            }
            _ => {}
        }
    }

    pub(crate) fn is_bool(&self, operand: Operand) -> bool {
        match self.term(operand) {
            Term::Var(number) => self.variables[number].is_bool,
            term => matches!(term, Term::Int(0 | 1)),
        }
    }

    /// Whether an operand has the type that a letter of a [`Predicate`]'s signature stands for.
    pub(crate) fn has_type(&self, operand: Operand, letter: u8) -> bool {
        match (self.term(operand), letter) {
            (Term::Var(_), b'v') | (Term::Int(_), b'v' | b'i') => true,
            (Term::Set(_), b's' | b't') | (Term::SetVar(_), b't') => true,
            (Term::Real(_), b'f') | (Term::Float(_) | Term::Int(_), b'f' | b'c') => true,
            (Term::Array(items), b'A'..=b'Z') => {
                items.iter().all(|&item| self.has_type(item, letter.to_ascii_lowercase()))
            }
            _ => letter == b'b' && self.is_bool(operand),
        }
    }

    pub(crate) fn add_constraint(
        &mut self,
        name: &str,
        arguments: &[Operand],
        strength: Strength,
        line: u32,
    ) -> Result<(), String> {
        let (predicate, tie) = Predicate::find(name, arguments.len())?;
        let Predicate { signature, equates, .. } = PREDICATES[predicate as usize];
        for (position, (&argument, letter)) in
            arguments.iter().zip(signature.bytes().chain(*b"b")).enumerate()
        {
            if !self.has_type(argument, letter) {
                return Err(format!("argument {} of `{name}` must be {}", position + 1, type_name(letter)));
            }
        }
        self.acts_on_restart |= name.starts_with("fzn_on_restart");
        self.floats.is_constrained |= signature.contains(['f', 'F']);
        if let Some(pair) = equates(self, arguments, tie) {
            self.identify(pair);
            return Ok(());
        }
        self.calls.push(Call {
            predicate,
            tie,
            strength,
            line,
            arguments: self.items_at(arguments.len())?.0,
        });
        self.items.extend_from_slice(arguments);
        Ok(())
    }

    pub(crate) fn add_output(&mut self, mut output: Output, operands: &[Operand]) -> Result<(), String> {
        let are_all = |letter| operands.iter().all(|&operand| self.has_type(operand, letter));
        if matches!(output.format, Format::Floats) && are_all(b'f') {
            self.floats.outputs.extend_from_slice(operands);
        } else if are_all(b'v') {
            self.outputs.extend_from_slice(operands);
        } else if are_all(b't') {
            let sets = operands.iter().map(|&set| self.members(set)).collect::<Result<Vec<_>, _>>()?;
            self.outputs.extend(sets.iter().flatten().map(|member| member.1));
            let values = sets.iter().map(|members| members.iter().map(|member| member.0).collect());
            output.format = Format::Sets(values.collect());
        } else {
            return Err(format!(
                "`{}` cannot be printed: only numbers, Booleans and sets of integers can",
                output.name
            ));
        }
        self.layout.outputs.push(output);
        Ok(())
    }

    fn identify(&mut self, pair: [usize; 2]) {
        let [left, right] = pair.map(|mut number| {
            while self.variables[number].leader as usize != number {
                let parent = self.variables[number].leader as usize;
                self.variables[number].leader = self.variables[parent].leader;
                number = parent;
            }
            number
        });
        self.variables[left.max(right)].leader = left.min(right) as u32;
    }

    /// Points each variable at the first of those equal to it, which takes on the bounds of all.
    pub(crate) fn finish(&mut self) {
        for number in 0..self.variables.len() {
            let variable = self.variables[number];
            let first = self.variables[variable.leader as usize].leader;
            self.variables[number].leader = first;
            let leader = &mut self.variables[first as usize];
            (leader.min, leader.max) = (leader.min.max(variable.min), leader.max.min(variable.max));
        }
    }
}

pub(crate) fn type_name(letter: u8) -> &'static str {
    match letter {
        b'v' => "an integer or an integer variable",
        b'b' => "a Boolean",
        b'i' => "a constant integer",
        b's' => "a constant set of integers",
        b't' => "a set of integers",
        b'f' => "a float or a float variable",
        b'c' => "a constant float",
        b'F' => "an array of floats or float variables",
        b'C' => "an array of constant floats",
        b'T' => "an array of sets of integers",
        b'V' => "an array of integers or integer variables",
        b'B' => "an array of Booleans",
        _ => "an array of constant integers",
    }
}
