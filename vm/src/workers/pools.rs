//! The caller's side of a parallel search: opening its pool, hearing its news, and saving it.

use super::cluster;
use super::pack::Purpose;
use crate::con;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::primitive::{Outcome, Stop};
use crate::value::Value;
use dml_team::Bytes;
use dml_team::checkpoint::{Checkpoint, Refusal};
use dml_team::ledger::Ledger;
use dml_team::pool::Pool;
use dml_team::seat::LocalSeat;
use dml_team::wire::digest;
use rustc_hash::FxHashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

const SAVE_PERIOD: Duration = Duration::from_millis(100);
/// A large checkpoint is saved less often, so that saving takes at most one part in this many of the time.
const SAVE_SHARE: u32 = 50;

struct Search {
    pool: Arc<Pool>,
    /// Its number in the checkpoint, and when to save it next.
    saving: Option<(usize, Instant)>,
    has_helpers: bool,
}

#[derive(Default)]
pub(super) struct Pools {
    searches: FxHashMap<u64, Search>,
    checkpoint: Option<Checkpoint>,
}

impl Drop for Pools {
    fn drop(&mut self) {
        self.searches.values().for_each(|search| search.pool.cancel());
    }
}

fn bad_input(message: &str) -> Stop {
    eprintln!("dml: {message}");
    Stop::Halt(Box::new(Fault::Exit(2)))
}

impl Machine {
    /// Only the searches of the main program's top level are saved.
    pub(super) fn checkpoint_path(&self) -> Option<&str> {
        self.config.settings.get("checkpoint").filter(|_| self.is_main_level()).map(String::as_str)
    }

    /// The same for two machines that have loaded the same code.
    pub(super) fn program_digest(&self) -> u64 {
        let functions = self.program.units.iter().flat_map(|unit| &unit.functions);
        let lengths: Vec<u8> =
            functions.flat_map(|function| (function.code.len() as u32).to_le_bytes()).collect();
        let texts = self.sources().iter().map(|source| source.text.as_bytes());
        digest(texts.chain([&lengths[..], env!("CARGO_PKG_VERSION").as_bytes()]))
    }

    fn resume_search(
        &mut self,
        path: &Path,
        identity: u64,
        fresh: Ledger,
    ) -> Result<(usize, Ledger), Refusal> {
        let checkpoint = match self.workers.pools.checkpoint.take() {
            Some(checkpoint) => checkpoint,
            None => Checkpoint::open(path, self.program_digest())?,
        };
        self.workers.pools.checkpoint.insert(checkpoint).start(identity, fresh)
    }

    fn save_search(&mut self, id: u64, even_if_early: bool) -> Outcome<()> {
        let Pools { searches, checkpoint } = &mut self.workers.pools;
        let began = Instant::now();
        if let (Some(Search { pool, saving: Some((number, due)), .. }), Some(checkpoint)) =
            (searches.get_mut(&id), checkpoint)
            && (even_if_early || began >= *due)
        {
            let saved = checkpoint.save(*number, pool.snapshot());
            *due = Instant::now() + SAVE_PERIOD.max(began.elapsed() * SAVE_SHARE);
            if let Err(error) = saved {
                pool.cancel();
                let path = self.checkpoint_path().unwrap_or_default();
                return Err(bad_input(&format!("cannot write the checkpoint {path}: {error}")));
            }
        }
        Ok(())
    }

    fn search(&mut self, id: Value) -> Outcome<(u64, Arc<Pool>)> {
        let id = self.int(id)? as u64;
        let pool = self.workers.pools.searches.get(&id).map(|search| (id, search.pool.clone()));
        pool.ok_or_else(|| self.exception(con::FAIL, "the search has ended"))
    }

    /// A part of a search, whose variables are linked to nothing.
    pub(super) fn pack_result(&self, value: Value) -> Bytes {
        self.pack(value, Purpose::Result).bytes.into()
    }

    pub(super) fn unpack_result(&mut self, bytes: &[u8]) -> Outcome {
        let value = self.unpack(bytes).map(|(value, _)| value);
        value.ok_or_else(|| self.exception(con::FAIL, "a part of the search is damaged"))
    }
}

/// `(workers, whether other ranks may help, function on a seat, first task, fingerprint of the root)`
pub(super) fn open(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (workers, may_spread) = (vm.index(args[0], vm.worker_count() + 1)?, vm.bool(args[1])?);
    let fingerprint = vm.int(args[4])?;
    let path = vm.checkpoint_path().map(str::to_owned);
    let mut helpers = if may_spread { cluster::free_helpers() } else { 0 };
    let job = (path.is_some() || helpers > 0).then(|| vm.pack(args[2], Purpose::Job));
    let (mut ledger, mut saving) = (Ledger::of_task(vm.pack_result(args[3])), None);
    if let (Some(path), Some(job)) = (&path, &job) {
        let identity = digest([&job.bytes[..], &fingerprint.to_le_bytes()]);
        let refuse = |why| bad_input(&format!("cannot resume from {path}: {why}; remove it to start afresh"));
        let (number, saved) = vm.resume_search(Path::new(path), identity, ledger).map_err(refuse)?;
        (ledger, saving) = (saved, Some((number, Instant::now())));
    }
    // No binding reaches another process.
    if job.as_ref().is_some_and(|job| !job.variables.is_empty()) {
        helpers = 0;
    }

    let (id, team) = (vm.serial(), vm.team());
    let pool = Arc::new(Pool::new(ledger, workers + helpers, saving.is_some()));
    let seats = (0..workers).map(|number| ((id, number), LocalSeat { pool: pool.clone(), number }));
    team.invitations.lock().extend(seats);
    if let Some(job) = job.filter(|_| helpers > 0) {
        team.post.hold();
        let job = (vm.program_digest(), job.bytes.into());
        cluster::share(pool.clone(), workers, job, Box::new(move || team.post.release()));
    }
    vm.workers.pools.searches.insert(id, Search { pool, saving, has_helpers: helpers > 0 });
    Ok(Value::small(id as i64))
}

/// Waits until there is some.
pub(super) fn news(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (id, pool) = vm.search(args[0])?;
    let news = vm.ask_pool(|_, waker| pool.news(waker))?;
    if news.error.is_some() {
        // What led to the error may be the saved paths, or the input: the file stays as it is.
        vm.workers.pools.searches.entry(id).and_modify(|search| search.saving = None);
    }
    vm.save_search(id, false)?;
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

pub(super) fn cancel(vm: &mut Machine, args: &[Value]) -> Outcome {
    vm.search(args[0])?.1.cancel();
    Ok(Value::UNIT)
}

pub(super) fn close(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (id, pool) = vm.search(args[0])?;
    pool.cancel();
    vm.save_search(id, true)?;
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
