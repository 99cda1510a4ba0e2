//! The operations of `Space`.

use crate::heap::Kind;
use crate::machine::{Machine, Primitive};
use crate::outcome::{Outcome, Stop, raise};
use crate::space::{Alternatives, Key, Offer, SpaceId, Status, handle};
use crate::spaces::SpaceTree;
use crate::value::Value;
use dml_compiler::bytecode::con;
use dml_fd::{Decision, Relation, Var};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("Space.new", 1, new),
    Primitive::effect("Space.ask", 1, ask),
    Primitive::effect("Space.clone", 1, |vm, args| match stable(vm, args[0])? {
        Some((id, _)) => Ok(vm.clone_space(id)),
        None => Ok(vm.own_handle(vm.deref(args[0]).object()).value()),
    }),
    Primitive::effect("Space.commit", 2, |vm, args| {
        let (id, offer, alternative) = offered(vm, args[0], args[1])?;
        vm.inside(id, |vm| vm.take_alternative(offer, alternative)).and(Ok(Value::UNIT))
    }),
    Primitive::effect("Space.decision", 3, decision),
    Primitive::effect("Space.replay", 3, replay),
    Primitive::effect("Space.inject", 2, |vm, args| {
        if let Some(id) = live(vm, args[0])? {
            vm.inside(id, |vm| {
                let ignored = vm.new_variable();
                let root = vm.spaces[id].root;
                vm.spawn(crate::code::Stub::Script, &[args[1], root, ignored]);
                Ok(())
            })?;
        }
        Ok(Value::UNIT)
    }),
    Primitive::effect("Space.merge", 1, merge),
    Primitive::effect("Space.discard", 1, |vm, args| {
        let handle = vm.object(args[0], Kind::Space, "a space")?;
        vm.own_version(handle).into_iter().for_each(|id| vm.end_space(id, handle::USED_UP));
        Ok(Value::UNIT)
    }),
    Primitive::store("Space.waitStable", 0, |vm, _| vm.choose(Alternatives::Stability)),
    Primitive::store("Space.split", 2, |vm, args| {
        let decision = restriction(vm, args[0], args[1], vm.spaces.current)?;
        vm.choose(Alternatives::Split(decision))
    }),
    Primitive::store("Space.restrict", 2, |vm, args| {
        let decision = restriction(vm, args[0], args[1], vm.spaces.current)?;
        vm.atomically(|vm| vm.restrict(decision)).and(Ok(Value::UNIT))
    }),
    Primitive::pure("Space.level", 0, |vm, _| Ok(Value::count(vm.spaces.depth()))),
    Primitive::pure("Local.key", 0, |vm, _| Ok(Value::count(vm.serial() as usize))),
    Primitive::store("Local.set", 2, |vm, args| {
        let key = Key::Local(vm.int(args[0])? as u64);
        vm.set_named(key, args[1]);
        Ok(Value::UNIT)
    }),
    Primitive::pure("Local.get", 1, |vm, args| {
        let key = Key::Local(vm.int(args[0])? as u64);
        Ok(vm.new_option(vm.spaces.here().cells.lookup(key)))
    }),
    Primitive::effect("Local.peek", 2, |vm, args| {
        let key = Key::Local(vm.int(args[1])? as u64);
        let found = live(vm, args[0])?.and_then(|id| Some((id, vm.spaces[id].cells.lookup(key)?)));
        let found = found.map(|(id, content)| vm.export(id, content));
        Ok(vm.new_option(found))
    }),
];

pub(super) fn misuse<T>(vm: &mut Machine, message: &str) -> Outcome<T> {
    Err(vm.exception(con::FAIL, message))
}

fn new(vm: &mut Machine, args: &[Value]) -> Outcome {
    // Merging skips what is old now, and may walk the rest for every solution.
    // A space with a large table collects less readily, since each collection looks at its pages.
    const FEW_BYTES: usize = 4096;
    if vm.heap.young_bytes() > FEW_BYTES + 4 * vm.spaces.here().cells.copy_bytes() {
        vm.heap.wants_collection = true;
        return Err(Stop::Retry);
    }
    Ok(vm.new_space(args[0]))
}

/// The child that a handle stands for; `None` if it has failed or raised.
#[inline]
pub(super) fn live(vm: &mut Machine, space: Value) -> Outcome<Option<SpaceId>> {
    let mut handle = vm.object(space, Kind::Space, "a space")?;
    if handle::ending(handle) == handle::SHARED {
        handle = vm.own_handle(handle);
    }
    match (handle::space_of(handle), handle::ending(handle)) {
        (Some(id), _) if vm.spaces[id].parent == vm.spaces.current => Ok(Some(id)),
        (Some(_), _) | (_, handle::SHARED) => raise(con::SITUATED),
        (_, handle::USED_UP) => misuse(vm, "the space has been merged or discarded"),
        _ => Ok(None),
    }
}

/// For a space that is not alive: raises again what escaped in it, if anything did.
fn reraise(vm: &mut Machine, space: Value) -> Outcome<()> {
    let ending = handle::ending(vm.own_handle(vm.deref(space).object()));
    ending.as_object().map_or(Ok(()), |traced| vm.raise_again(traced))
}

/// Waits until the space is stable; `None` if it has failed or raised.
#[inline]
pub(super) fn stable(vm: &mut Machine, space: Value) -> Outcome<Option<(SpaceId, Status)>> {
    let Some(id) = live(vm, space)? else { return Ok(None) };
    if let Some(status) = vm.spaces[id].status {
        return Ok(Some((id, status)));
    }
    stop_at_limit(vm)?;
    match vm.inside(id, SpaceTree::stable_status)? {
        Some(Some(status)) => Ok(Some((id, status))),
        Some(None) => Err(vm.wait_for_child(id)),
        None => Ok(None),
    }
}

#[inline]
fn stop_at_limit(vm: &mut Machine) -> Outcome<()> {
    if vm.spaces.depth() == 0 && vm.limit_reached() {
        return Err(Stop::Raise(vm.new_con(con::STOPPED, &[Value::UNIT])));
    }
    Ok(())
}

fn ask(vm: &mut Machine, args: &[Value]) -> Outcome {
    stop_at_limit(vm)?;
    Ok(match stable(vm, args[0])? {
        Some((_, Status::Offers(offer))) => {
            vm.new_con(con::ALTERNATIVES, &[Value::count(offer.alternatives())])
        }
        Some((_, Status::Succeeded)) => Value::nullary(con::SUCCEEDED),
        Some((_, Status::Stuck)) => Value::nullary(con::STUCK),
        None => reraise(vm, args[0]).and(Ok(Value::nullary(con::FAILED)))?,
    })
}

#[inline]
fn offered(vm: &mut Machine, space: Value, alternative: Value) -> Outcome<(SpaceId, Offer, usize)> {
    let alternative = vm.int(alternative)?;
    let Some((id, Status::Offers(offer))) = stable(vm, space)? else {
        return misuse(vm, "the space has no alternatives");
    };
    match usize::try_from(alternative).ok().filter(|number| (1..=offer.alternatives()).contains(number)) {
        Some(alternative) => Ok((id, offer, alternative)),
        None => misuse(
            vm,
            &format!("the space has alternatives 1 to {}, not {alternative}", offer.alternatives()),
        ),
    }
}

/// The library declares `datatype relation = Eq | Ne | Le | Ge` and
/// `datatype decision = Alternative of int | Restrict of int * relation * int`, and passes
/// `Restrict (0, Eq, 0)` as a sample of them.
struct Sample {
    restrict: u32,
    first_relation: u32,
}

pub(crate) const RELATIONS: [Relation; 4] = [Relation::Eq, Relation::Ne, Relation::Le, Relation::Ge];

impl Sample {
    fn of(sample: Value) -> Sample {
        let sample = sample.object();
        Sample { restrict: sample.tag(), first_relation: sample.get(1).constructor().unwrap_or(0) }
    }
}

fn decision(vm: &mut Machine, args: &[Value]) -> Outcome {
    let ((_, offer, alternative), sample) = (offered(vm, args[0], args[1])?, Sample::of(args[2]));
    let Some(Decision { var, relation, value }) = offer.decision(alternative) else {
        return Ok(vm.new_con(sample.restrict - 1, &[Value::count(alternative)]));
    };
    let fields = [
        Value::count(var.index()),
        Value::nullary(sample.first_relation + relation as u32),
        vm.new_int(value),
    ];
    Ok(vm.new_con(sample.restrict, &fields))
}

fn restriction(vm: &mut Machine, decision: Value, sample: Value, space: SpaceId) -> Outcome<Decision> {
    restriction_among(vm, decision, sample, vm.spaces[space].domains.var_count())
}

/// A `Restrict` on one of so many variables.
pub(super) fn restriction_among(
    vm: &mut Machine,
    decision: Value,
    sample: Value,
    count: usize,
) -> Outcome<Decision> {
    let (decision, sample) = (vm.need(decision)?, Sample::of(sample));
    if decision.constructor() != Some(sample.restrict) {
        return Err(vm.type_error("a Space.decision", decision));
    }
    let fields = vm.constructor_fields(decision.object(), 3)?;
    let (number, relation, value) = (vm.int(fields.get(0))?, vm.need(fields.get(1))?, vm.int(fields.get(2))?);
    let index = relation.constructor().and_then(|id| id.checked_sub(sample.first_relation));
    let Some(&relation) = index.and_then(|index| RELATIONS.get(index as usize)) else {
        return Err(vm.type_error("a Space.relation", relation));
    };
    if !(0..count as i64).contains(&number) {
        return misuse(vm, &format!("the decision does not fit the space: it has no variable {number}"));
    }
    Ok(Decision { var: Var(number as u32), relation, value })
}

/// Takes as many decisions as it can without waiting again, and gives the rest.
fn replay(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (mut rest, sample) = (args[1], args[2]);
    let Some(id) = live(vm, args[0])? else { return Ok(Value::NIL) };
    while let Some((decision, tail)) =
        vm.uncons(rest).or_else(|stop| if rest == args[1] { Err(stop) } else { Ok(None) })?
    {
        let is_alternative = vm.deref(decision).constructor() == Some(Sample::of(sample).restrict - 1);
        // With threads, each decision must meet the state that it was made in.
        let must_settle = is_alternative || vm.spaces[id].threads > 0 || !vm.spaces[id].children.is_empty();
        if rest != args[1] && (must_settle || vm.any_open_field(decision)) {
            break;
        }
        let status =
            if must_settle { stable(vm, args[0])?.map(|stable| stable.1) } else { Some(Status::Stuck) };
        let offer = match status {
            Some(Status::Offers(offer)) => Some(offer),
            Some(_) => None,
            None => return Ok(Value::NIL),
        };
        let alive = if is_alternative {
            let number = vm.int(vm.deref(decision).object().get(0))? as usize;
            let fits = |offer: &Offer| matches!(offer.kind, Alternatives::Plain(count) if (1..=count).contains(&number));
            let Some(offer) = offer.filter(fits) else {
                return misuse(
                    vm,
                    &format!("the decision does not fit the space: it has no alternative {number}"),
                );
            };
            vm.inside(id, |vm| vm.take_alternative(offer, number))?
        } else {
            let decision = restriction(vm, decision, sample, id)?;
            let side = offer.and_then(|offer| {
                Some((offer, (1..=2).find(|&side| offer.decision(side) == Some(decision))?))
            });
            vm.inside(id, |vm| match side {
                Some((offer, side)) => vm.take_alternative(offer, side),
                None => {
                    vm.record_replay(decision);
                    vm.restrict(decision)
                }
            })?
        };
        rest = if alive.is_some() { tail } else { Value::NIL };
    }
    Ok(rest)
}

impl Machine {
    fn any_open_field(&self, value: Value) -> bool {
        value.is_open()
            || value
                .as_object()
                .is_some_and(|object| object.holds_values() && object.fields().any(Value::is_open))
    }
}

fn merge(vm: &mut Machine, args: &[Value]) -> Outcome {
    let Some(id) = live(vm, args[0])? else { return reraise(vm, args[0]).and(Err(Stop::Fail)) };
    if vm.spaces[id].status.is_none() {
        stop_at_limit(vm)?;
        if vm.inside(id, SpaceTree::catch_up)?.is_none() {
            return Err(Stop::Retry);
        } else if vm.is_active(id) {
            return Err(vm.wait_for_child(id));
        }
    }
    vm.merge(id)
}
