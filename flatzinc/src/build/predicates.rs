//! The predicates that are built in. Each may also end in `_reif` or `_imp` and take one more argument.

use super::arguments::Arguments;
use super::{Built, OnRestart, floats, globals, restarts, sets};
use crate::model::{Model, Operand, Term, Tie};
use dml_fd::Relation::{Eq, Ge, Le, Ne};
use dml_fd::globals::Global;
use dml_fd::{Constraint, Lit, Reify, Relation, Rounding};
use dml_model::Sign;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

#[derive(Clone, Copy)]
pub(crate) struct Predicate {
    pub name: &'static str,
    /// A letter for each argument: `v` an integer variable, `b` a Boolean one, `i` a constant, `s` a constant
    /// set, `t` a set variable, `f` a float one, `c` a constant float. A capital is an array of such.
    pub signature: &'static str,
    /// The two variables that a call says are one, if that is all it says.
    pub equates: fn(&Model, &[Operand], Tie) -> Option<[usize; 2]>,
    /// One more argument is its truth, even without a suffix.
    has_result: bool,
    pub(super) build: fn(&mut Arguments) -> Built,
}

const fn plain(name: &'static str, signature: &'static str, build: fn(&mut Arguments) -> Built) -> Predicate {
    Predicate { name, signature, equates: |_, _, _| None, has_result: false, build }
}

const fn equality(name: &'static str, signature: &'static str) -> Predicate {
    Predicate { equates: both_variables, ..plain(name, signature, |a| compare(a, Eq, 0)) }
}

const fn connective(
    name: &'static str,
    signature: &'static str,
    build: fn(&mut Arguments) -> Built,
) -> Predicate {
    Predicate { has_result: true, ..plain(name, signature, build) }
}

pub(crate) static PREDICATES: &[Predicate] = &[
    equality("int_eq", "vv"),
    equality("bool_eq", "bb"),
    equality("bool2int", "bv"),
    plain("int_ne", "vv", |a| compare(a, Ne, 0)),
    plain("int_le", "vv", |a| compare(a, Le, 0)),
    plain("int_lt", "vv", |a| compare(a, Le, -1)),
    plain("int_ge", "vv", |a| compare(a, Ge, 0)),
    plain("int_gt", "vv", |a| compare(a, Ge, 1)),
    plain("int_lin_eq", "IVv", |a| linear(a, Eq, 0)),
    plain("int_lin_ne", "IVv", |a| linear(a, Ne, 0)),
    plain("int_lin_le", "IVv", |a| linear(a, Le, 0)),
    plain("int_lin_lt", "IVv", |a| linear(a, Le, -1)),
    plain("int_lin_ge", "IVv", |a| linear(a, Ge, 0)),
    plain("int_lin_gt", "IVv", |a| linear(a, Ge, 1)),
    plain("bool_lin_eq", "IBv", |a| linear(a, Eq, 0)),
    plain("bool_lin_ne", "IBv", |a| linear(a, Ne, 0)),
    plain("bool_lin_le", "IBv", |a| linear(a, Le, 0)),
    plain("bool_lin_lt", "IBv", |a| linear(a, Le, -1)),
    plain("bool_lin_ge", "IBv", |a| linear(a, Ge, 0)),
    plain("bool_lin_gt", "IBv", |a| linear(a, Ge, 1)),
    plain("int_plus", "vvv", |a| {
        Ok(Constraint::linear(vec![(1, a.var(0)?), (1, a.var(1)?), (-1, a.var(2)?)], Eq, 0))
    }),
    plain("int_minus", "vvv", |a| {
        Ok(Constraint::linear(vec![(1, a.var(0)?), (-1, a.var(1)?), (-1, a.var(2)?)], Eq, 0))
    }),
    plain("int_negate", "vv", |a| Ok(Constraint::linear(vec![(1, a.var(0)?), (1, a.var(1)?)], Eq, 0))),
    plain("int_abs", "vv", |a| Ok(Constraint::Abs { x: a.var(0)?, result: a.var(1)? })),
    plain("int_times", "vvv", |a| Ok(Constraint::Times { x: a.var(0)?, y: a.var(1)?, result: a.var(2)? })),
    plain("int_div", "vvv", |a| {
        Ok(Constraint::Div { x: a.var(0)?, y: a.var(1)?, result: a.var(2)?, rounding: Rounding::Truncate })
    }),
    plain("int_mod", "vvv", |a| {
        Ok(Constraint::Mod { x: a.var(0)?, y: a.var(1)?, result: a.var(2)?, rounding: Rounding::Truncate })
    }),
    plain("int_pow", "vvv", power),
    plain("int_pow_fixed", "viv", power),
    plain("int_min", "vvv", |a| Ok(Constraint::Min { vars: vec![a.var(0)?, a.var(1)?], result: a.var(2)? })),
    plain("int_max", "vvv", |a| Ok(Constraint::Max { vars: vec![a.var(0)?, a.var(1)?], result: a.var(2)? })),
    plain("array_int_minimum", "vV", |a| Ok(Constraint::Min { result: a.var(0)?, vars: a.vars(1)? })),
    plain("array_int_maximum", "vV", |a| Ok(Constraint::Max { result: a.var(0)?, vars: a.vars(1)? })),
    Predicate { equates: member_and_truth, ..plain("set_in", "vt", sets::contains) },
    plain("set_card", "tv", sets::size),
    plain("set_eq", "tt", sets::equal),
    plain("set_ne", "tt", sets::differ),
    plain("set_subset", "tt", |a| sets::subset(a, 0)),
    plain("set_superset", "tt", |a| sets::subset(a, 1)),
    plain("set_le", "tt", |a| sets::precedes(a, false)),
    plain("set_lt", "tt", |a| sets::precedes(a, true)),
    plain("set_union", "ttt", |a| sets::operation(a, |[x, y, z]| sets::either(x, y, z))),
    plain("set_intersect", "ttt", |a| sets::operation(a, |[x, y, z]| sets::either(!x, !y, !z))),
    plain("set_diff", "ttt", |a| sets::operation(a, |[x, y, z]| sets::either(!x, y, !z))),
    plain("set_symdiff", "ttt", |a| sets::operation(a, |[x, y, z]| Constraint::Xor { lits: vec![x, y, !z] })),
    plain("array_set_element", "vTt", sets::element),
    plain("array_var_set_element", "vTt", sets::element),
    plain("bool_le", "bb", |a| Ok(Constraint::clause(vec![!a.lit(0)?, a.lit(1)?]))),
    plain("bool_ge", "bb", |a| Ok(Constraint::clause(vec![a.lit(0)?, !a.lit(1)?]))),
    plain("bool_lt", "bb", |a| Ok(all(vec![!a.lit(0)?, a.lit(1)?]))),
    plain("bool_gt", "bb", |a| Ok(all(vec![a.lit(0)?, !a.lit(1)?]))),
    plain("bool_ne", "bb", |a| compare(a, Ne, 0)),
    plain("bool_not", "bb", |a| compare(a, Ne, 0)),
    plain("bool_clause", "BB", |a| {
        let mut lits = a.lits(0)?;
        lits.extend(a.lits(1)?.into_iter().map(|lit| !lit));
        Ok(Constraint::clause(lits))
    }),
    connective("bool_xor", "bb", |a| compare(a, Ne, 0)),
    connective("bool_and", "bb", |a| Ok(all(vec![a.lit(0)?, a.lit(1)?]))),
    connective("bool_or", "bb", |a| Ok(Constraint::clause(vec![a.lit(0)?, a.lit(1)?]))),
    connective("array_bool_and", "B", |a| a.lits(0).map(all)),
    connective("array_bool_or", "B", |a| a.lits(0).map(Constraint::clause)),
    connective("array_bool_xor", "B", |a| Ok(Constraint::Xor { lits: a.lits(0)? })),
    plain("array_int_element", "vIv", |a| globals::element(a, 1)),
    plain("array_bool_element", "vBb", |a| globals::element(a, 1)),
    plain("array_var_int_element", "vVv", |a| globals::element(a, 1)),
    plain("array_var_bool_element", "vBb", |a| globals::element(a, 1)),
    plain("dml_int_element", "vVvi", |a| globals::element(a, a.int(3))),
    plain("dml_bool_element", "vBbi", |a| globals::element(a, a.int(3))),
    plain("fzn_all_different_int", "V", globals::distinct),
    plain("fzn_alldifferent_except", "Vs", |a| {
        Ok(Global::DistinctExcept { vars: a.vars(0)?, except: a.set(1) }.into())
    }),
    plain("fzn_among", "vVs", |a| {
        Ok(Global::Among { count: a.var(0)?, vars: a.vars(1)?, values: a.set(2) }.into())
    }),
    plain("fzn_nvalue", "vV", |a| Ok(Global::NValue { count: a.var(0)?, vars: a.vars(1)? }.into())),
    plain("fzn_global_cardinality", "VIV", |a| {
        Ok(Global::Cardinality { vars: a.vars(0)?, counts: a.pairs(1, 2)? }.into())
    }),
    plain("fzn_lex_less_int", "VV", |a| globals::lex(a, true)),
    plain("fzn_lex_less_bool", "BB", |a| globals::lex(a, true)),
    plain("fzn_lex_lesseq_int", "VV", |a| globals::lex(a, false)),
    plain("fzn_lex_lesseq_bool", "BB", |a| globals::lex(a, false)),
    plain("fzn_increasing_int", "V", |a| Ok(Global::Increasing { vars: a.vars(0)?, strict: false }.into())),
    plain("fzn_value_precede_int", "iiV", |a| {
        Ok(Global::Precede { first: a.int(0), second: a.int(1), vars: a.vars(2)? }.into())
    }),
    plain("fzn_disjunctive", "VV", |a| globals::disjunctive(a, false)),
    plain("fzn_disjunctive_strict", "VV", |a| globals::disjunctive(a, true)),
    plain("fzn_cumulative", "VVVv", globals::cumulative),
    plain("fzn_diffn", "VVVV", |a| globals::diffn(a, true)),
    plain("fzn_diffn_nonstrict", "VVVV", |a| globals::diffn(a, false)),
    plain("dml_partition_set", "Tt", sets::partition),
    plain("dml_among_within", "Vsii", |a| {
        Ok(Global::AmongWithin { vars: a.vars(0)?, values: a.set(1), least: a.int(2), most: a.int(3) }.into())
    }),
    plain("dml_table_int", "VIi", globals::table),
    plain("dml_table_bool", "BBi", globals::table),
    plain("dml_regular", "ViiIis", globals::regular),
    plain("dml_circuit", "Vi", |a| globals::circuit(a, false)),
    plain("dml_subcircuit", "Vi", |a| globals::circuit(a, true)),
    plain("dml_inverse", "ViVi", |a| {
        Ok(Global::Inverse { sides: Box::new([a.indexed(0)?, a.indexed(2)?]), strength: a.strength }.into())
    }),
    plain("dml_bin_packing", "ViVI", globals::bin_packing),
    plain("float_eq", "ff", |a| floats::compare(a, 1.0, Sign::Zero)),
    plain("float_lin_eq", "CFf", |a| floats::linear(a, 1.0, Sign::Zero)),
    plain("float_ne", "ff", |a| floats::compare(a, 1.0, Sign::NotZero)),
    plain("float_lin_ne", "CFf", |a| floats::linear(a, 1.0, Sign::NotZero)),
    plain("float_le", "ff", |a| floats::compare(a, 1.0, Sign::NotPositive)),
    plain("float_lin_le", "CFf", |a| floats::linear(a, 1.0, Sign::NotPositive)),
    plain("float_lt", "ff", |a| floats::compare(a, 1.0, Sign::Negative)),
    plain("float_lin_lt", "CFf", |a| floats::linear(a, 1.0, Sign::Negative)),
    plain("float_ge", "ff", |a| floats::compare(a, -1.0, Sign::NotPositive)),
    plain("float_lin_ge", "CFf", |a| floats::linear(a, -1.0, Sign::NotPositive)),
    plain("float_gt", "ff", |a| floats::compare(a, -1.0, Sign::Negative)),
    plain("float_lin_gt", "CFf", |a| floats::linear(a, -1.0, Sign::Negative)),
    plain("int2float", "vf", |a| floats::compare(a, 1.0, Sign::Zero)),
    plain("float_plus", "fff", |a| floats::plus(a, 1.0)),
    plain("float_minus", "fff", |a| floats::plus(a, -1.0)),
    plain("float_times", "fff", floats::times),
    plain("float_div", "fff", floats::divide),
    plain("float_abs", "ff", floats::absolute),
    plain("float_max", "fff", |a| floats::extreme_of_two(a, 1.0)),
    plain("float_min", "fff", |a| floats::extreme_of_two(a, -1.0)),
    plain("array_float_maximum", "fF", |a| floats::extreme_of_array(a, 1.0)),
    plain("array_float_minimum", "fF", |a| floats::extreme_of_array(a, -1.0)),
    plain("array_float_element", "vCf", floats::element),
    plain("array_var_float_element", "vFf", floats::element),
    plain("fzn_on_restart_status", "v", |a| restarts::note(a, 0, OnRestart::Status)),
    plain("fzn_on_restart_complete", "b", |a| restarts::note(a, 0, OnRestart::Complete)),
    plain("fzn_on_restart_uniform_int", "iiv", |a| {
        restarts::note(a, 2, OnRestart::Uniform(a.int(0), a.int(1)))
    }),
    plain("fzn_on_restart_uniform_float", "ccf", restarts::draw_real),
    plain("fzn_on_restart_sol_float", "ff", restarts::copy_real),
    plain("fzn_on_restart_last_val_float", "ff", restarts::copy_real),
    plain("fzn_on_restart_sol_int", "vv", |a| restarts::copy(a, OnRestart::Solution)),
    plain("fzn_on_restart_sol_bool", "bb", |a| restarts::copy(a, OnRestart::Solution)),
    plain("fzn_on_restart_last_val_int", "vv", |a| restarts::copy(a, OnRestart::LastValue)),
    plain("fzn_on_restart_last_val_bool", "bb", |a| restarts::copy(a, OnRestart::LastValue)),
];

impl Predicate {
    /// The place in [`PREDICATES`] of what a call names, and the role of its last argument.
    pub fn find(name: &str, arguments: usize) -> Result<(u8, Tie), String> {
        static PLACES: LazyLock<FxHashMap<&str, u8>> =
            LazyLock::new(|| PREDICATES.iter().map(|predicate| predicate.name).zip(0..).collect());
        let suffixed = |suffix, tie| name.strip_suffix(suffix).map(|base| (base, tie));
        let (base, tie) =
            suffixed("_reif", Tie::Iff).or(suffixed("_imp", Tie::If)).unwrap_or((name, Tie::None));
        let Some(&place) = PLACES.get(base) else {
            let reason =
                if name.starts_with("float_") { ": constraints on floats must be linear" } else { "" };
            return Err(format!("the predicate `{name}` is not supported{reason}"));
        };
        let predicate = &PREDICATES[place as usize];
        match predicate.signature.len() + usize::from(tie != Tie::None) {
            wanted if wanted == arguments => Ok((place, tie)),
            wanted if wanted + 1 == arguments && tie == Tie::None && predicate.has_result => {
                Ok((place, Tie::Iff))
            }
            wanted => {
                let or_more = if tie == Tie::None && predicate.has_result { " and a result" } else { "" };
                Err(format!("`{name}` takes {wanted} arguments{or_more}, but has {arguments}"))
            }
        }
    }
}

fn both_variables(model: &Model, arguments: &[Operand], tie: Tie) -> Option<[usize; 2]> {
    match (model.term(arguments[0]), model.term(arguments[1]), tie) {
        (Term::Var(left), Term::Var(right), Tie::None) => Some([left, right]),
        _ => None,
    }
}

fn member_and_truth(model: &Model, arguments: &[Operand], tie: Tie) -> Option<[usize; 2]> {
    match (model.term(arguments[0]), model.term(arguments[1]), model.term(*arguments.get(2)?), tie) {
        (Term::Int(value), Term::SetVar(set), Term::Var(truth), Tie::Iff) => {
            Some([set.member(value)?, truth])
        }
        _ => None,
    }
}

/// The first argument less the second is in `relation` to `gap`. Constants are never at the very limits of 64
/// bits, so a gap can be added to one, and it can be negated.
fn compare(a: &mut Arguments, relation: Relation, gap: i64) -> Built {
    Ok(match (a.value(a.operands[0]), a.value(a.operands[1])) {
        (_, Some(right)) => Constraint::linear(vec![(1, a.var(0)?)], relation, right + gap),
        (Some(left), _) if left != -i64::MAX => {
            Constraint::linear(vec![(-1, a.var(1)?)], relation, gap - left)
        }
        _ => Constraint::linear(vec![(1, a.var(0)?), (-1, a.var(1)?)], relation, gap),
    })
}

fn linear(a: &mut Arguments, relation: Relation, gap: i64) -> Built {
    let (mut terms, constant) = (a.pairs(0, 1)?, a.value(a.operands[2]));
    if constant.is_none() {
        terms.push((-1, a.var(2)?));
    }
    let rhs = constant.unwrap_or(0) + gap;
    Ok(Constraint::Linear { terms, relation, rhs, reify: Reify::Always, strength: a.strength })
}

fn power(a: &mut Arguments) -> Built {
    if a.value(a.operands[1]) == Some(2) {
        return Ok(Constraint::Times { x: a.var(0)?, y: a.var(0)?, result: a.var(2)? });
    }
    Ok(Constraint::Pow { x: a.var(0)?, y: a.var(1)?, result: a.var(2)? })
}

fn all(lits: Vec<Lit>) -> Constraint {
    Constraint::And { lits, reify: Reify::Always }
}
