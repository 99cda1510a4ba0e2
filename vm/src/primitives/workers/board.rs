//! The operations of `Board`. A board lives in a pool: the caller is member 0, and each seat's one task is
//! its member's number.

use super::pools;
use crate::machine::Machine;
use crate::outcome::Outcome;
use crate::packet::{self, Purpose};
use crate::value::Value;
use crate::workers::cluster;
use dml_team::Bytes;
use dml_team::board::Note;
use dml_team::pool::Pool;

/// `(function on a seat, workers besides the caller, whether in lockstep)`: the pool and the number of
/// members, unless the caller would be alone.
pub(super) fn open(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (workers, in_lockstep) = (vm.index(args[1], vm.worker_count() + 1)?, vm.bool(args[2])?);
    let helpers = cluster::free_helpers();
    if workers + helpers == 0 {
        return Ok(Value::NONE);
    }
    let job = packet::pack(vm, args[0], Purpose::Job);
    // A variable crosses without its constraints, so the others would solve another problem.
    if !job.variables.is_empty() {
        return Ok(Value::NONE);
    }
    let size = 1 + workers + helpers;
    let places = (1..size).map(|member| [member, size].map(Value::count));
    let places = places.map(|pair| {
        let place = vm.new_tuple(&pair);
        vm.pack_result(place)
    });
    let pool = Pool::with_board(places.collect(), in_lockstep);
    let pool = pools::register(vm, pool, Vec::new(), workers, (helpers > 0).then(|| job.bytes.into()));
    let pair = vm.new_tuple(&[pool, Value::count(size)]);
    Ok(vm.new_option(Some(pair)))
}

/// `(pool, member, note)`
pub(super) fn exchange(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (_, pool) = vm.search(args[0])?;
    let (member, note) = (vm.index(args[1], usize::MAX)?, pack_note(vm, args[2])?);
    let news = vm.ask_pool(|_, waker| pool.exchange(member, &note, waker))?;
    unpack_note(vm, news)
}

/// `(seat, member, note)`
pub(super) fn exchange_at_seat(vm: &mut Machine, args: &[Value]) -> Outcome {
    vm.seat(args[0])?;
    let (member, note) = (vm.index(args[1], usize::MAX)?, pack_note(vm, args[2])?);
    let news = vm.ask_pool(|vm, waker| vm.seat(args[0]).ok()?.exchange(member, &note, waker))?;
    unpack_note(vm, news)
}

/// From `((cost, solution) option, bound option, rumours, verdict option)`.
fn pack_note(vm: &mut Machine, note: Value) -> Outcome<Note> {
    let [best, bound, rumours, verdict] = vm.tuple(note)?;
    let best = match vm.option(best)? {
        Some(best) => {
            let [cost, solution] = vm.tuple(best)?;
            Some((vm.int(cost)?, vm.pack_result(solution)))
        }
        None => None,
    };
    Ok(Note {
        best,
        bound: vm.option(bound)?.map(|bound| vm.int(bound)).transpose()?,
        rumours: vm.list(rumours)?.into_iter().map(|rumour| vm.pack_result(rumour)).collect(),
        verdict: vm.pack_option(verdict)?,
        is_closed: false,
    })
}

fn unpack_note(vm: &mut Machine, note: Note) -> Outcome {
    let best = match note.best {
        Some((cost, solution)) => {
            let pair = [vm.new_int(cost), vm.unpack_result(&solution)?];
            Some(vm.new_tuple(&pair))
        }
        None => None,
    };
    let bound = note.bound.map(|bound| vm.new_int(bound));
    let mut unpack = |packet: &Bytes| vm.unpack_result(packet);
    let rumours = note.rumours.iter().map(&mut unpack).collect::<Outcome<Vec<_>>>()?;
    let verdict = note.verdict.as_ref().map(unpack).transpose()?;
    let fields = [
        ("best", vm.new_option(best)),
        ("bound", vm.new_option(bound)),
        ("rumours", vm.new_list(&rumours)),
        ("verdict", vm.new_option(verdict)),
        ("isClosed", Value::bool(note.is_closed)),
    ];
    Ok(vm.new_record(&fields))
}
