//! A worker's side of a parallel search.

use crate::machine::Machine;
use crate::outcome::Outcome;
use crate::value::Value;
use crate::workers::REPORT_PERIOD;
use dml_compiler::bytecode::con;
use dml_team::ledger::{Report, Tally};
use dml_team::pool::Take;
use std::time::Instant;

/// What `Seat.poll` gives; `Seat` has the same numbers.
enum Signal {
    Quiet,
    Stop,
    Bounded,
    Wanted,
    ReportDue,
}

/// `(pool, number)`
pub(super) fn join(vm: &mut Machine, args: &[Value]) -> Outcome {
    let key = (vm.int(args[0])? as u64, vm.index(args[1], usize::MAX)?);
    let seat = vm.team().invitations.lock().remove(&key);
    seat.map_or(crate::outcome::raise(con::SUBSCRIPT), |seat| Ok(vm.occupy(Box::new(seat))))
}

/// Waits for a task; `NONE` when the search has ended.
pub(super) fn take(vm: &mut Machine, args: &[Value]) -> Outcome {
    vm.seat(args[0])?;
    let task = vm.ask_pool(|vm, waker| match vm.seat(args[0]).ok()?.take(waker) {
        Take::Task(task) => Some(Some(task)),
        Take::Done => Some(None),
        Take::Wait => None,
    })?;
    let task = task.map(|task| vm.unpack_result(&task)).transpose()?;
    Ok(vm.new_option(task))
}

pub(super) fn poll(vm: &mut Machine, args: &[Value]) -> Outcome {
    let signals = vm.seat(args[0])?.signals();
    let occupied = vm.occupied(args[0])?;
    let signal = if signals.cancelled {
        Signal::Stop
    } else if Instant::now() > occupied.report_due {
        Signal::ReportDue
    } else if signals.bound < occupied.bound {
        Signal::Bounded
    } else if signals.wanted {
        Signal::Wanted
    } else {
        Signal::Quiet
    };
    Ok(Value::count(signal as usize))
}

pub(super) fn bound(vm: &mut Machine, args: &[Value]) -> Outcome {
    let bound = vm.seat(args[0])?.signals().bound;
    vm.occupied(args[0])?.bound = bound;
    Ok(vm.new_int(bound))
}

/// `(seat, (nodes, failures, solutions), batch, (cost, solution), given, left, finished)`, with options
/// where a [`Report`] has them.
pub(super) fn report(vm: &mut Machine, args: &[Value]) -> Outcome {
    let [nodes, failures, solutions] = vm.tuple(args[1])?.map(|count| count.as_count() as u64);
    let best = match vm.option(args[3])? {
        Some(best) => {
            let [cost, solution] = vm.tuple(best)?;
            Some((vm.int(cost)?, vm.pack_result(solution)))
        }
        None => None,
    };
    let report = Report {
        tally: Tally { nodes, failures, solutions },
        batch: vm.pack_option(args[2])?,
        best,
        given: vm.pack_option(args[4])?,
        left: vm.pack_option(args[5])?,
        finished: vm.bool(args[6])?,
    };
    vm.seat(args[0])?.report(report);
    vm.occupied(args[0])?.report_due = Instant::now() + REPORT_PERIOD;
    Ok(Value::UNIT)
}

/// `(seat, exception option)`
pub(super) fn leave(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (index, error) = (vm.index(args[0], vm.workers.seats.len())?, vm.pack_option(args[1])?);
    vm.workers.seats[index].take().into_iter().for_each(|mut occupied| occupied.leave(error.clone()));
    Ok(Value::UNIT)
}
