//! The operations of `Warning`.

use crate::heap::Kind;
use crate::machine::{Machine, Primitive};
use crate::outcome::Outcome;
use crate::value::Value;
use dml_compiler::Diagnostic;
use dml_compiler::bytecode::{Source, Span};
use dml_fd::{Store, Var};

/// They count as pure, so that a warning does not change how `tell` treats the code around it.
pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("Warning.here", 2, |vm, args| {
        let (message, cure) = (vm.text(args[0])?, vm.text(args[1])?);
        vm.warn(vm.users_place(), &message, &cure).and(Ok(Value::UNIT))
    }),
    Primitive::pure("Warning.about", 3, |vm, args| {
        let function = vm.object(args[0], Kind::Closure, "a function")?.tag();
        let (message, cure) = (vm.text(args[1])?, vm.text(args[2])?);
        let written = Some(vm.program.function(function).function().span);
        let place = written.filter(|&span| vm.program.is_users(span)).or_else(|| vm.users_place());
        vm.warn(place, &message, &cure).and(Ok(Value::UNIT))
    }),
    Primitive::pure("Warning.inText", 3, in_text),
    Primitive::pure("Space.mayShareVariables", 1, |vm, args| {
        let function = vm.deref(args[0]).as_kind(Kind::Closure).map(|closure| closure.tag());
        let is_users =
            function.is_some_and(|id| vm.program.is_users(vm.program.function(id).function().span));
        let mut around = (0..=vm.spaces.depth()).map(|depth| vm.spaces.at_depth(depth));
        let has_variables =
            |domains: &Store| (0..domains.var_count() as u32).any(|at| domains.is_user(Var(at)));
        Ok(Value::bool(is_users && around.any(|space| has_variables(&space.domains))))
    }),
    Primitive::pure("Space.holdsOuterVariable", 1, holds_outer_variable),
];

/// Whether the first parts of a value hold an open finite-domain variable of a surrounding space. On another
/// worker, all that is left of such a variable is its twin.
fn holds_outer_variable(vm: &mut Machine, args: &[Value]) -> Outcome {
    const MOST_PARTS: usize = 256;
    let (mut parts, mut is_found) = (0, false);
    vm.any_part(args, |part| {
        let is_twin = !vm.is_main_worker() && part.as_kind(Kind::Variable).is_some();
        is_found = is_twin || part.as_integer_variable().is_some_and(|local| local.depth < vm.spaces.depth());
        parts += 1;
        is_found || parts == MOST_PARTS
    });
    Ok(Value::bool(is_found))
}

/// `(labels, message, cure)`.
fn in_text(vm: &mut Machine, args: &[Value]) -> Outcome {
    let warning = Diagnostic::warning(vm.text(args[1])?).with_help(vm.text(args[2])?);
    let (warning, sources) = with_labels(vm, warning, args[0])?;
    vm.warnings().give(warning, &sources).and(Ok(Value::UNIT))
}

/// Adds a list of labels `((name, text), start, stop, remark)` to a report, and gives the texts that they mark.
pub fn with_labels(
    vm: &mut Machine,
    mut report: Diagnostic,
    labels: Value,
) -> Outcome<(Diagnostic, Vec<Source>)> {
    let mut sources: Vec<Source> = Vec::new();
    for label in vm.list(labels)? {
        let [file, start, stop, remark] = vm.tuple(label)?;
        let [name, text] = vm.tuple(file)?;
        let name = vm.text(name)?;
        let source = sources.iter().position(|source| source.name == name).unwrap_or(sources.len());
        if source == sources.len() {
            sources.push(Source { name, text: vm.text(text)?.into(), is_library: false });
        }
        let (start, end) = (vm.index(start, u32::MAX as usize)?, vm.index(stop, u32::MAX as usize)?);
        let span = Span { source: source as u32, start: start as u32, end: end as u32 };
        report = report.with_label(span, vm.text(remark)?);
    }
    Ok((report, sources))
}
