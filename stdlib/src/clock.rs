//! Clocks, in nanoseconds.

use dml_vm::{Machine, Outcome, Primitive, Value};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use std::sync::LazyLock;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

/// Forced when the primitives are handed to a machine.
pub static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::effect("Time.now", 0, |vm, _| Ok(new_time(vm, SystemTime::now()))),
    Primitive::effect("Time.elapsed", 0, |vm, _| Ok(vm.new_big(STARTED.elapsed().as_nanos().into()))),
    Primitive::effect("Time.processor", 0, processor_times),
];

pub fn new_time(vm: &mut Machine, time: SystemTime) -> Value {
    let nanoseconds = match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_nanos() as i128,
        Err(before) => -(before.duration().as_nanos() as i128),
    };
    vm.new_big(nanoseconds.into())
}

/// The time spent in the program, and in the system on its behalf.
fn processor_times(vm: &mut Machine, _: &[Value]) -> Outcome {
    let usage =
        getrusage(UsageWho::RUSAGE_SELF).map_err(|errno| crate::os::system_error(vm, &errno.into()))?;
    let times = [usage.user_time(), usage.system_time()].map(|time| vm.new_int(time.num_nanoseconds()));
    Ok(vm.new_tuple(&times))
}
