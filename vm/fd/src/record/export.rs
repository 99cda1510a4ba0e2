//! A store's model: its present domains, the recorded constraints that are still open, and its branchers.

use super::Note;
use super::translate::{Translator, domain_of};
use crate::domains::Life;
use crate::{Brancher, Store, ValueChoice, Var, VarChoice};
use dml_model::{Domain, LARGEST, Model, Phase, Pick, Select};

/// The model's variable `n + 1` is the store's variable `n`.
pub struct Export {
    pub model: Model,
    /// The open variables whose values make a solution of the store. The others follow from these, or do not matter.
    pub assigned: Vec<Var>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportError {
    /// Some number is past [`LARGEST`].
    TooLarge,
    /// See [`Store::stop_recording`].
    NotRecorded,
}

impl Export {
    /// The model's name for a variable of the store.
    pub fn image(var: Var) -> dml_model::Var {
        dml_model::Var(var.0 + 1)
    }
}

impl Store {
    /// The model that has this store's solutions, as far as it can be known: a propagator of the caller's own is in
    /// it only if it describes itself. The store has not failed.
    pub fn export(&mut self) -> Result<Export, ExportError> {
        if !self.record.is_on() {
            return Err(ExportError::NotRecorded);
        }
        self.unpark();
        let mut notes: Vec<&Note> =
            std::iter::successors(self.record.newest.as_deref(), |note| note.previous.as_deref()).collect();
        notes.reverse();
        let vars = (0..self.var_count() as u32).map(Var);
        let mut translator = Translator::new(self);
        for var in vars.clone() {
            let domain = domain_of(self.ranges(var));
            translator.builder.is_too_large |=
                domain.is_empty() || self.min(var) > LARGEST || self.max(var) < -LARGEST;
            translator.builder.model.new_var(domain);
        }
        if translator.builder.is_too_large {
            return Err(ExportError::TooLarge);
        }
        let mut is_inner = vec![false; self.var_count()];
        for note in notes {
            note.vars.clone().for_each(|var| is_inner[var as usize] = true);
            if note.props.clone().any(|prop| self.lives[prop as usize] != Life::Dead) {
                translator.post(&note.constraint);
            }
        }
        if translator.builder.is_too_large {
            return Err(ExportError::TooLarge);
        }
        let (mut model, is_used) = (translator.builder.model, translator.is_used);
        let matters = |var: Var| {
            is_used[var.index()] || self.is_user(var) || self.is_bounded(var) && !is_inner[var.index()]
        };
        let (assigned, idle): (Vec<Var>, Vec<Var>) =
            vars.filter(|&var| !self.is_fixed(var)).partition(|&var| matters(var));
        for var in idle.into_iter().filter(|var| is_inner[var.index()]) {
            model.domains[Export::image(var).index()] = Domain::range(0, 0);
        }
        self.export_branching(&mut model, &assigned);
        Ok(Export { model, assigned })
    }

    fn export_branching(&self, model: &mut Model, assigned: &[Var]) {
        let is_open = |var: &Var| assigned.binary_search(var).is_ok();
        for brancher in self.branchers() {
            let vars = brancher.vars.iter().copied().filter(is_open).map(Export::image);
            model.decisions.extend(vars.clone());
            model.phases.push(phase_of(brancher, vars.map(Into::into).collect()));
            let hints =
                brancher.vars.iter().zip(&brancher.preferred).filter(|hint| self.contains(*hint.0, *hint.1));
            model.hints.extend(hints.map(|(&var, &value)| (Export::image(var), value)));
        }
        model
            .decisions
            .extend(assigned.iter().filter(|&&var| self.is_user(var)).map(|&var| Export::image(var)));
    }
}

fn phase_of(brancher: &Brancher, items: Vec<dml_model::View>) -> Phase {
    let select = match brancher.variable {
        VarChoice::InputOrder | VarChoice::Occurrence | VarChoice::MaxRegret => Select::InOrder,
        VarChoice::FirstFail | VarChoice::MostConstrained => Select::FewestValues,
        VarChoice::AntiFirstFail => Select::MostValues,
        VarChoice::Smallest => Select::LeastMin,
        VarChoice::Largest => Select::GreatestMax,
        VarChoice::DomWDeg | VarChoice::Activity => Select::MostConflicts,
        VarChoice::Random => Select::Random,
    };
    let pick = match brancher.value {
        ValueChoice::Min => Pick::Min,
        ValueChoice::Max => Pick::Max,
        ValueChoice::Median | ValueChoice::Middle | ValueChoice::OutMedian => Pick::Middle,
        ValueChoice::Random | ValueChoice::OutRandom => Pick::Random,
        ValueChoice::Split | ValueChoice::Interval => Pick::LowerHalf,
        ValueChoice::ReverseSplit => Pick::UpperHalf,
        ValueChoice::OutMin => Pick::NotMin,
        ValueChoice::OutMax => Pick::NotMax,
    };
    Phase { items, select, pick }
}
