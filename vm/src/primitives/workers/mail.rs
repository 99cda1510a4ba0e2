//! The operations of `Worker` and `Caught`.

use crate::machine::Machine;
use crate::outcome::{Outcome, Stop};
use crate::value::Value;
use crate::workers::Subject;
use dml_team::links::{End, opposite};

/// `(worker, function)`
pub(super) fn send(vm: &mut Machine, args: &[Value]) -> Outcome {
    let worker = vm.index(args[0], vm.worker_count() + 1)?;
    if vm.spaces.depth() > 0 {
        return crate::outcome::raise(crate::con::SITUATED);
    }
    Ok(vm.post_call(worker, Subject::Job, args[1]))
}

/// `(link, function)`: the variable at this end is bound, and the function binds its twin.
pub(super) fn bind(vm: &mut Machine, args: &[Value]) -> Outcome {
    let end = vm.int(args[0])? as End;
    let peer = vm.workers.links.bound_here(end);
    Ok(peer.map_or(Value::NIL, |peer| vm.post_call(peer, Subject::Bound(opposite(end)), args[1])))
}

/// `(link, function)`: calls the function, which holds no variable, on the original at the other end.
pub(super) fn demand(vm: &mut Machine, args: &[Value]) -> Outcome {
    let end = vm.int(args[0])? as End;
    if let Some((peer, _)) = vm.workers.links.open(end) {
        vm.post_call(peer, Subject::Demanded(opposite(end)), args[1]);
    }
    Ok(Value::UNIT)
}

/// The instructions that the latest exception has passed. They have the same addresses on every worker.
pub(super) fn trace(vm: &mut Machine, _: &[Value]) -> Outcome {
    let addresses: Vec<Value> = vm.trace.iter().map(|&address| Value::count(address as usize)).collect();
    Ok(vm.new_vector(&addresses))
}

/// `(exception, trace)`
pub(super) fn throw(vm: &mut Machine, args: &[Value]) -> Outcome {
    let exception = vm.need(args[0])?;
    vm.trace = vm.items(args[1])?.into_iter().map(|address| address.as_count() as u32).collect();
    Err(Stop::Reraise(exception))
}
