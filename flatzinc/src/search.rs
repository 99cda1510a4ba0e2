//! The solve item: the goal, and what the search annotations ask for.

use crate::annotation::Annotation;
use crate::model::{Model, Operand, Term};
use dml_fd::{ValueChoice, VarChoice};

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
        if objective.is_some_and(|objective| !model.has_type(objective, b'v')) {
            return Err("the objective must be an integer".into());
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
                let operands = operands.operands(model)?;
                let variable = self.choice(variable.name()?, variable_choice, VarChoice::InputOrder);
                let value = self.choice(value.name()?, value_choice, ValueChoice::Min);
                self.phases.push(Phase { operands, variable, value });
            }
            ("warm_start", [operands, values]) => {
                for (operand, value) in operands.operands(model)?.into_iter().zip(values.operands(model)?) {
                    if let Term::Int(value) = model.term(value) {
                        self.hints.push((operand, value));
                    }
                }
            }
            ("relax_and_reconstruct", [operands, ..]) => self.relaxed = operands.operands(model)?,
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
