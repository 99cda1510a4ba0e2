//! The solve item: the goal, and what the search annotations ask for.

use crate::annotation::Annotation;
use crate::model::{Model, Operand, Term};
use dml_fd::{IntSet, ValueChoice, VarChoice};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    #[default]
    Satisfy,
    Minimize,
    Maximize,
}

/// The failures allowed in round `n`, from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Restart {
    Constant(i64),
    Linear(i64),
    Luby(i64),
    Geometric(i64, f64),
}

pub(crate) struct Phase {
    pub operands: Vec<Operand>,
    pub variable: VarChoice,
    pub value: ValueChoice,
}

#[derive(Default)]
pub(crate) struct Search {
    pub goal: Goal,
    pub objective: Option<Operand>,
    pub phases: Vec<Phase>,
    /// Values to try first.
    pub hints: Vec<(Operand, i64)>,
    pub restart: Option<Restart>,
    /// The variables whose neighbourhoods are to be searched.
    pub relaxed: Vec<Operand>,
    pub ignored: Vec<String>,
}

impl Search {
    pub fn new(
        model: &Model,
        goal: Goal,
        objective: Option<Operand>,
        annotations: &[Annotation],
    ) -> Result<Search, String> {
        if objective
            .is_some_and(|objective| !model.has_type(objective, b'v') && !model.has_type(objective, b'f'))
        {
            return Err("the objective must be a number".into());
        }
        let mut search = Search { goal, objective, ..Search::default() };
        annotations.iter().for_each(|annotation| search.follow(model, annotation));
        Ok(search)
    }

    fn follow(&mut self, model: &Model, annotation: &Annotation) {
        match annotation {
            Annotation::List(items) => items.iter().for_each(|item| self.follow(model, item)),
            Annotation::Call(name, arguments) if self.follow_call(model, name, arguments).is_none() => {
                self.ignore(name);
            }
            _ => {}
        }
    }

    fn ignore(&mut self, name: &str) {
        if !self.ignored.iter().any(|known| known == name) {
            self.ignored.push(name.to_owned());
        }
    }

    fn follow_call(&mut self, model: &Model, name: &str, arguments: &[Annotation]) -> Option<()> {
        let scale = |argument: &Annotation| argument.int(model).filter(|&scale| scale > 0);
        match (name, arguments) {
            ("seq_search" | "warm_start_array", [parts]) => self.follow(model, parts),
            ("int_search" | "bool_search", [operands, variable, value, ..]) => {
                let operands = operands.operands(model, b'v')?;
                let variable = self.choice(variable.name()?, variable_choice, VarChoice::InputOrder);
                let value = self.choice(value.name()?, value_choice, ValueChoice::Min);
                self.phases.push(Phase { operands, variable, value });
            }
            // Floats are solved for, not searched.
            ("float_search", _) => {}
            ("set_search", [sets, variable, value, ..]) => {
                let sets = sets.operands(model, b't')?;
                let variable = self.choice(variable.name()?, variable_choice, VarChoice::InputOrder);
                let (value, descends) =
                    self.choice(value.name()?, membership_choice, (ValueChoice::Max, false));
                let mut operands = Vec::new();
                for set in sets.into_iter().filter(|&set| !model.has_type(set, b's')) {
                    let start = operands.len();
                    operands.extend(model.members(set).ok()?.into_iter().map(|member| member.1));
                    if descends {
                        operands[start..].reverse();
                    }
                }
                self.phases.push(Phase { operands, variable, value });
            }
            ("warm_start", [operands, values]) => {
                let pairs =
                    |letter| Some((operands.operands(model, letter)?, values.operands(model, letter)?));
                let (operands, values) = pairs(b'v').or_else(|| pairs(b't'))?;
                operands
                    .into_iter()
                    .zip(values)
                    .try_for_each(|(operand, value)| self.hint(model, operand, value))?;
            }
            ("relax_and_reconstruct", [operands, ..]) => self.relaxed = operands.operands(model, b'v')?,
            // The compiler has already posted the predicate that it names.
            ("on_restart", _) => {}
            ("restart_none", []) => self.restart = None,
            ("restart_constant", [first]) => self.restart = Some(Restart::Constant(scale(first)?)),
            ("restart_linear", [first]) => self.restart = Some(Restart::Linear(scale(first)?)),
            ("restart_luby", [first]) => self.restart = Some(Restart::Luby(scale(first)?)),
            ("restart_geometric", [factor, first]) => {
                let factor = match factor {
                    Annotation::Float(factor) => *factor,
                    _ => scale(factor)? as f64,
                };
                self.restart = Some(Restart::Geometric(scale(first)?, factor.clamp(1.0, 1e6)));
            }
            _ => return None,
        }
        Some(())
    }

    fn hint(&mut self, model: &Model, operand: Operand, value: Operand) -> Option<()> {
        match model.term(value) {
            Term::Int(value) => self.hints.push((operand, value)),
            Term::Set(ranges) => {
                let set = IntSet::from_ranges(ranges.iter().copied());
                let members = model.members(operand).ok()?.into_iter();
                self.hints.extend(members.map(|(value, member)| (member, set.contains(value).into())));
            }
            _ => {}
        }
        Some(())
    }

    fn choice<T>(&mut self, name: &str, known: fn(&str) -> Option<T>, fallback: T) -> T {
        known(name).unwrap_or_else(|| {
            self.ignore(name);
            fallback
        })
    }
}

fn variable_choice(name: &str) -> Option<VarChoice> {
    Some(match name {
        "input_order" => VarChoice::InputOrder,
        "first_fail" => VarChoice::FirstFail,
        "anti_first_fail" => VarChoice::AntiFirstFail,
        "smallest" => VarChoice::Smallest,
        "largest" => VarChoice::Largest,
        "occurrence" => VarChoice::Occurrence,
        "most_constrained" => VarChoice::MostConstrained,
        "max_regret" => VarChoice::MaxRegret,
        "dom_w_deg" => VarChoice::DomWDeg,
        "impact" | "activity" => VarChoice::Activity,
        "random" | "random_order" => VarChoice::Random,
        _ => return None,
    })
}

/// For sets: which side to try first, and whether to start from the greatest value.
fn membership_choice(name: &str) -> Option<(ValueChoice, bool)> {
    Some(match name {
        "indomain" | "indomain_min" => (ValueChoice::Max, false),
        "indomain_max" => (ValueChoice::Max, true),
        "outdomain_min" => (ValueChoice::Min, false),
        "outdomain_max" => (ValueChoice::Min, true),
        "indomain_random" | "outdomain_random" => (ValueChoice::Random, false),
        _ => return None,
    })
}

fn value_choice(name: &str) -> Option<ValueChoice> {
    Some(match name {
        "indomain" | "indomain_min" => ValueChoice::Min,
        "indomain_max" => ValueChoice::Max,
        "indomain_median" => ValueChoice::Median,
        "indomain_middle" => ValueChoice::Middle,
        "indomain_random" => ValueChoice::Random,
        "indomain_split" | "indomain_split_random" => ValueChoice::Split,
        "indomain_reverse_split" => ValueChoice::ReverseSplit,
        "indomain_interval" => ValueChoice::Interval,
        "outdomain_min" => ValueChoice::OutMin,
        "outdomain_max" => ValueChoice::OutMax,
        "outdomain_median" => ValueChoice::OutMedian,
        "outdomain_random" => ValueChoice::OutRandom,
        _ => return None,
    })
}
