//! A learner's settings, neighbourhoods and statistics, which the library names by text or by place.

use super::{learner, lits, misuse};
use crate::machine::Machine;
use crate::outcome::Outcome;
use crate::value::Value;
use dml_learn::{Branching, Neighbourhood, Relaxing, Restarts, Setting};

/// In the order of the library's constructors.
const NEIGHBOURHOODS: [Neighbourhood; 10] = {
    use Neighbourhood::*;
    [Random, Runs, Connected, Constraints, Values, Costly, Tasks, Window, Route, Relaxation]
};

/// `(a home, the setting's name, an integer, a real)`
pub(super) fn set(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (name, count, share) = (vm.text(args[1])?, vm.int(args[2])?, vm.real(args[3])?);
    let conflicts = count.max(1) as u64;
    let setting = match name.as_str() {
        "by activity" => Setting::Branching(Branching::Activity),
        "by model" => Setting::Branching(Branching::Model),
        "by cost" => Setting::Branching(Branching::Cost),
        "by relaxation" => Setting::Branching(Branching::Guided),
        "no restarts" => Setting::Restarts(Restarts::Never),
        "luby" => Setting::Restarts(Restarts::Luby(conflicts)),
        "geometric" => Setting::Restarts(Restarts::Geometric(conflicts, share)),
        "glue" => Setting::Restarts(Restarts::Glue(conflicts)),
        "follow" => Setting::FollowHint(count != 0),
        "decay" if (0.5..=1.0).contains(&share) => Setting::Decay(share),
        "randomness" if (0.0..=1.0).contains(&share) => Setting::Randomness(share),
        "seed" => Setting::Seed(count as u64),
        "never relax" => Setting::Relaxing(Relaxing::Never),
        "relax where it pays" => Setting::Relaxing(Relaxing::WhereItPays),
        "always relax" => Setting::Relaxing(Relaxing::Always),
        _ => return misuse(vm, &format!("the learner's {name} cannot be {share}")),
    };
    learner(vm, args[0])?.set(setting);
    Ok(Value::UNIT)
}

pub(super) fn neighbourhoods(vm: &mut Machine, args: &[Value]) -> Outcome {
    let kinds = learner(vm, args[0])?.neighbourhoods();
    let places = (0..NEIGHBOURHOODS.len()).filter(|&place| kinds.contains(&NEIGHBOURHOODS[place]));
    Ok(vm.new_list(&places.map(Value::count).collect::<Vec<_>>()))
}

/// `(a home, the kind's place, the share to free, conditions, a sample decision)`
pub(super) fn choose_neighbourhood(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (kind, share) = (NEIGHBOURHOODS[vm.index(args[1], NEIGHBOURHOODS.len())?], vm.real(args[2])?);
    let conditions = lits(vm, args[0], args[3], args[4])?;
    learner(vm, args[0])?.choose_neighbourhood(kind, share.clamp(0.0, 1.0), &conditions);
    Ok(Value::UNIT)
}

pub(super) fn statistics(vm: &mut Machine, args: &[Value]) -> Outcome {
    let learner = learner(vm, args[0])?;
    let (counts, relaxation) = (learner.statistics(), learner.relaxation_report());
    let fields = [
        ("decisions", counts.decisions),
        ("conflicts", counts.conflicts),
        ("restarts", counts.restarts),
        ("propagations", counts.propagations),
        ("relaxationWork", relaxation.work),
        ("relaxationConflicts", relaxation.conflicts),
    ];
    Ok(vm.new_record(&fields.map(|(name, count)| (name, Value::count(count as usize)))))
}
