//! The caller's side of a parallel search: opening its pool and hearing its news.

use super::saving::bad_input;
use crate::machine::Machine;
use crate::outcome::Outcome;
use crate::packet::identity::build_digest;
use crate::packet::{self, Purpose};
use crate::value::Value;
use crate::workers::{Search, cluster};
use dml_team::Bytes;
use dml_team::pool::Pool;
use dml_team::seat::LocalSeat;
use std::sync::Arc;

/// `(function on a seat, tasks, least cost option, whether it is saved)`
pub(super) fn open(vm: &mut Machine, args: &[Value]) -> Outcome {
    let tasks: Vec<_> = vm.list(args[1])?.into_iter().map(|task| vm.pack_result(task)).collect();
    let least_cost = vm.option(args[2])?.map(|cost| vm.int(cost)).transpose()?;
    let (is_saved, workers, helpers) = (vm.bool(args[3])?, vm.worker_count(), cluster::free_helpers());
    let job = (helpers > 0).then(|| packet::pack(vm, args[0], Purpose::Job));
    // No binding reaches another process.
    let job = job.filter(|job| job.variables.is_empty()).map(|job| job.bytes.into());
    let seats = workers + if job.is_some() { helpers } else { 0 };
    let pool = Pool::new(tasks.clone(), least_cost, seats, is_saved);
    Ok(register(vm, pool, tasks, workers, job))
}

/// Invites so many workers to a new pool, sends the job to the other ranks if it is given, and returns the
/// pool's number.
pub(super) fn register(
    vm: &mut Machine,
    pool: Pool,
    tasks: Vec<Bytes>,
    workers: usize,
    job: Option<Bytes>,
) -> Value {
    let (id, team, pool) = (vm.serial(), vm.team(), Arc::new(pool));
    let has_helpers = job.is_some();
    let seats = (0..workers).map(|number| ((id, number), LocalSeat { pool: pool.clone(), number }));
    team.invitations.lock().extend(seats);
    if let Some(job) = job {
        team.post.hold();
        let job = (build_digest(&vm.program), job);
        cluster::share(pool.clone(), workers, job, Box::new(move || team.post.release()));
    }
    vm.workers.pools.searches.insert(id, Search { pool, open: tasks, has_helpers });
    Value::small(id as i64)
}

/// Waits until there is some.
pub(super) fn news(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (id, pool) = vm.search(args[0])?;
    let news = vm.ask_pool(|_, waker| pool.news(waker))?;
    if news.over && !news.complete {
        // A worker that met a fault has sent word of it before leaving.
        vm.poll_mail().map_err(|fault| crate::outcome::Stop::Halt(Box::new(fault)))?;
    }
    vm.workers.pools.searches.entry(id).and_modify(|search| search.open = news.open);
    if let Some(rank) = cluster::traffic().filter(|_| news.over).and_then(|traffic| traffic.refused) {
        return Err(bad_input(&format!("rank {rank} does not have the same program as rank 0")));
    }
    let batches = news.batches.iter().map(|batch| vm.unpack_result(batch)).collect::<Outcome<Vec<_>>>()?;
    let improved = match news.improved {
        Some((cost, solution)) => {
            let pair = [vm.new_int(cost), vm.unpack_result(&solution)?];
            Some(vm.new_tuple(&pair))
        }
        None => None,
    };
    let error = news.error.map(|error| vm.unpack_result(&error)).transpose()?;
    let fields = [
        ("nodes", Value::small(news.tally.nodes as i64)),
        ("failures", Value::small(news.tally.failures as i64)),
        ("solutions", Value::small(news.tally.solutions as i64)),
        ("batches", vm.new_list(&batches)),
        ("improved", vm.new_option(improved)),
        ("error", vm.new_option(error)),
        ("over", Value::bool(news.over)),
        ("complete", Value::bool(news.complete)),
    ];
    Ok(vm.new_record(&fields))
}

pub(super) fn open_tasks(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (id, _) = vm.search(args[0])?;
    let packets = vm.workers.pools.searches[&id].open.clone();
    let tasks = packets.iter().map(|task| vm.unpack_result(task)).collect::<Outcome<Vec<_>>>()?;
    Ok(vm.new_list(&tasks))
}

pub(super) fn cancel(vm: &mut Machine, args: &[Value]) -> Outcome {
    vm.search(args[0])?.1.cancel();
    Ok(Value::UNIT)
}

pub(super) fn close(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (id, pool) = vm.search(args[0])?;
    pool.cancel();
    let had_helpers = vm.workers.pools.searches.remove(&id).is_some_and(|search| search.has_helpers);
    if let Some(traffic) =
        cluster::traffic().filter(|_| had_helpers && vm.config.settings.contains_key("stats"))
    {
        let (messages, bytes, tasks, busy) =
            (traffic.messages, traffic.bytes, traffic.tasks, traffic.busy.as_secs_f64());
        vm.workers
            .progress
            .note(&format!("ranks: messages {messages}, bytes {bytes}, tasks {tasks}, relaying {busy:.3} s"));
    }
    Ok(Value::UNIT)
}
