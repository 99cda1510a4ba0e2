//! The operations of `Checkpoint`: matching searches with their records, and writing these.

use crate::fault::Fault;
use crate::machine::{Machine, Running};
use crate::outcome::{Outcome, Stop, raise};
use crate::packet::{self, Purpose, Renaming, identity};
use crate::value::Value;
use dml_compiler::bytecode::con;
use dml_team::Bytes;
use dml_team::checkpoint::first_format::Ledger;
use dml_team::checkpoint::{Checkpoint, Constructor, Content, Record, Refusal, Search, Stamp};
use dml_team::wire::digest;
use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, Instant};

const SAVE_PERIOD: Duration = Duration::from_millis(100);

/// A large checkpoint is saved less often, so that saving takes at most one part in this many of the time.
const SAVE_SHARE: u32 = 50;

/// Who wrote a record. `Checkpoint` has the same numbers.
#[derive(Clone, Copy)]
enum Origin {
    ThisBuild,
    OtherBuild,
    FirstFormat,
}

pub(super) fn bad_input(message: &str) -> Stop {
    eprintln!("dml: {message}");
    Stop::Halt(Box::new(Fault::Exit(2)))
}

fn refusal(vm: &Machine, reason: impl std::fmt::Display) -> Stop {
    let path = vm.checkpoint_path().unwrap_or_default();
    bad_input(&format!("cannot resume from {path}: {reason}; remove it to start afresh"))
}

fn running(vm: &mut Machine, search: Value) -> Outcome<(usize, &mut Running)> {
    let number = vm.index(search, usize::MAX)?;
    vm.saving.running.get_mut(&number).map_or(raise(con::SUBSCRIPT), |search| Ok((number, search)))
}

fn known(vm: &mut Machine) -> (&[Constructor], u64) {
    let (program, known) = (&vm.worker.program, &mut vm.saving.known);
    known.take_if(|(units, ..)| *units != program.units.len());
    let (_, names, build) = known.get_or_insert_with(|| {
        (program.units.len(), identity::constructor_names(program), identity::build_digest(program))
    });
    (names, *build)
}

/// `(script)`: gives the search's number.
pub(super) fn begin(vm: &mut Machine, args: &[Value]) -> Outcome {
    let Some(path) = vm.checkpoint_path() else {
        return Err(vm.exception(con::FAIL, "no checkpoint is kept here"));
    };
    if vm.saving.file.is_none() {
        let sources = identity::sources_digest(&vm.program);
        let file = Checkpoint::open(Path::new(path), sources, || identity::first_numbering(&vm.program));
        vm.saving.file = Some(file.map_err(|reason| refusal(vm, reason))?);
    }
    let number = vm.saving.begun;
    let stamp = Stamp {
        build: known(vm).1,
        script: identity::reach_digest(vm, args[0]),
        read_before: vm.inputs().map_or(0, |inputs| inputs.begin(number)),
        read_during: Vec::new(),
    };
    let due = Instant::now() + SAVE_PERIOD;
    let search = Running { stamp, batches: Vec::new(), constructors: BTreeSet::new(), due };
    vm.saving.running.insert(number, search);
    vm.saving.begun += 1;
    Ok(Value::count(number))
}

pub(super) fn end(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (number, _) = running(vm, args[0])?;
    vm.saving.running.remove(&number);
    vm.inputs().inspect(|inputs| inputs.end(number));
    Ok(Value::UNIT)
}

fn origin_of(vm: &Machine, number: usize, saved: &Stamp, now: &Stamp) -> Result<Origin, Refusal> {
    if let Some(inputs) = vm.inputs() {
        inputs.resume(number, &saved.read_during).map_err(Refusal::Changed)?;
    }
    match saved.build == now.build {
        true if saved.script == now.script => Ok(Origin::ThisBuild),
        false if saved.read_before == now.read_before => Ok(Origin::OtherBuild),
        _ => Err(Refusal::OtherInput),
    }
}

/// `(search, fingerprint of its root)`: `NONE` without a record, and else its origin with
/// `SOME (progress, batches)` if this program can read its values.
pub(super) fn resume(vm: &mut Machine, args: &[Value]) -> Outcome {
    let fingerprint = vm.int(args[1])?;
    let (number, search) = running(vm, args[0])?;
    search.stamp.script = digest([&search.stamp.script.to_le_bytes()[..], &fingerprint.to_le_bytes()]);
    let now = search.stamp.clone();
    let record = vm.saving.file.as_ref().and_then(|file| file.record(number)).cloned();
    let Some(record) = record else { return Ok(Value::NONE) };
    let renaming = identity::renaming(&vm.program, &record);
    let (origin, progress, batches) = match &record.content {
        Content::Ledger(ledger) => {
            (Origin::FirstFormat, first_progress(vm, ledger, &renaming), &ledger.batches)
        }
        Content::Search(search) => {
            let origin = origin_of(vm, number, &search.stamp, &now).map_err(|reason| refusal(vm, reason))?;
            (origin, packet::unpack_saved(vm, &search.progress, &renaming), &search.batches)
        }
    };
    let content = progress.zip(unpack_all(vm, batches, &renaming));
    let content = content.map(|(progress, batches)| vm.new_tuple(&[progress, batches]));
    let pair = [Value::count(origin as usize), vm.new_option(content)];
    let pair = vm.new_tuple(&pair);
    Ok(vm.new_option(Some(pair)))
}

fn unpack_all(vm: &mut Machine, packets: &[Bytes], renaming: &Renaming) -> Option<Value> {
    let values = packets
        .iter()
        .map(|packet| packet::unpack_saved(vm, packet, renaming))
        .collect::<Option<Vec<_>>>()?;
    Some(vm.new_list(&values))
}

/// A ledger, as the record that `Checkpoint.progress` describes. The whole tree is the path `NONE`.
fn first_progress(vm: &mut Machine, ledger: &Ledger, renaming: &Renaming) -> Option<Value> {
    let best = match &ledger.best {
        Some((cost, solution)) => {
            let pair = [vm.new_int(*cost), packet::unpack_saved(vm, solution, renaming)?];
            Some(vm.new_tuple(&pair))
        }
        None => None,
    };
    let mut paths = Vec::new();
    for task in &ledger.open {
        let part = Some(packet::unpack_saved(vm, task, renaming)?).filter(|&task| task != Value::UNIT);
        paths.push(vm.new_option(part));
    }
    let fields = [
        ("paths", vm.new_list(&paths)),
        ("nodes", vm.new_big(ledger.tally.nodes.into())),
        ("failures", vm.new_big(ledger.tally.failures.into())),
        ("solutions", vm.new_big(ledger.tally.solutions.into())),
        ("best", vm.new_option(best)),
        ("bound", Value::NONE),
    ];
    Some(vm.new_record(&fields))
}

/// `(search, batch)`
pub(super) fn add(vm: &mut Machine, args: &[Value]) -> Outcome {
    let packet = packet::pack(vm, args[1], Purpose::Saving);
    let (_, search) = running(vm, args[0])?;
    search.constructors.extend(packet.constructors);
    search.batches.push(packet.bytes.into());
    Ok(Value::UNIT)
}

pub(super) fn is_due(vm: &mut Machine, args: &[Value]) -> Outcome {
    Ok(Value::bool(Instant::now() >= running(vm, args[0])?.1.due))
}

/// `(search, progress)`
pub(super) fn save(vm: &mut Machine, args: &[Value]) -> Outcome {
    let began = Instant::now();
    let progress = packet::pack(vm, args[1], Purpose::Saving);
    let (number, search) = running(vm, args[0])?;
    search.constructors.extend(progress.constructors);
    let (stamp, batches, used) = (search.stamp.clone(), search.batches.clone(), search.constructors.clone());
    let read_during = vm.inputs().map_or(Vec::new(), |inputs| inputs.read_during(number));
    let search = Search { stamp: Stamp { read_during, ..stamp }, progress: progress.bytes.into(), batches };
    let (names, _) = known(vm);
    let constructors = used.into_iter().map(|id| (id as usize, names[id as usize].clone())).collect();
    let record = Record { constructors, content: Content::Search(search) };
    if let Some(Err(error)) = vm.saving.file.as_mut().map(|file| file.save(number, record)) {
        let path = vm.checkpoint_path().unwrap_or_default();
        return Err(bad_input(&format!("cannot write the checkpoint {path}: {error}")));
    }
    running(vm, args[0])?.1.due = Instant::now() + SAVE_PERIOD.max(began.elapsed() * SAVE_SHARE);
    Ok(Value::UNIT)
}

/// `(reason)`
pub(super) fn refuse(vm: &mut Machine, args: &[Value]) -> Outcome {
    let reason = vm.text(args[0])?;
    Err(refusal(vm, reason))
}
