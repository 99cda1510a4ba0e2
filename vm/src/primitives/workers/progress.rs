//! What engines measure: a space's size and fingerprint, and the progress of a search.

use crate::heap::Kind;
use crate::machine::Machine;
use crate::outcome::Outcome;
use crate::space::Space;
use crate::spaces::explore::Move;
use crate::value::Value;
use std::io::{IsTerminal, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// In nanoseconds. A search that ends sooner shows no progress.
const QUIET_START: i64 = 1_000_000_000;

const REFRESH: i64 = 200_000_000;

/// A fingerprint covers this many bytes of a space's constraints, written out.
const CONSTRAINT_TEXT: usize = 1 << 19;

static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

static HAS_TERMINAL: LazyLock<bool> = LazyLock::new(|| {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
});

pub(super) fn clock() -> i64 {
    EPOCH.elapsed().as_nanos() as i64
}

impl Machine {
    /// `None` if it has ended.
    fn child(&mut self, space: Value) -> Outcome<Option<&Space>> {
        let handle = self.object(space, Kind::Space, "a space")?;
        Ok(self.own_version(handle).map(|child| &self.spaces[child]))
    }
}

/// About how many bytes a clone takes.
pub(super) fn size(vm: &mut Machine, args: &[Value]) -> Outcome {
    let bytes = |space: &Space| {
        size_of::<Space>() + space.domains.clone_bytes() + space.reals.bytes() + space.cells.copy_bytes()
    };
    Ok(Value::count(vm.child(args[0])?.map_or(0, bytes)))
}

/// `(space, whether to read its constraints)`: a positive number that is the same for two spaces that one
/// script and one path have made.
pub(super) fn fingerprint(vm: &mut Machine, args: &[Value]) -> Outcome {
    let mut text = vec![0; if vm.bool(args[1])? { CONSTRAINT_TEXT } else { 0 }];
    let of_space = |space: &Space| {
        let mut room = &mut text[..];
        // Ends when there is no more room.
        let _ =
            space.domains.live_constraints().try_for_each(|(constraint, _)| write!(room, "{constraint:?}"));
        let unused = room.len();
        let counts = [space.domains.fingerprint(), space.choices.len() as u64, space.threads.into()];
        dml_team::wire::digest([counts.map(u64::to_le_bytes).as_flattened(), &text[..text.len() - unused]])
    };
    Ok(Value::small(1 + (vm.child(args[0])?.map_or(0, of_space) >> 8) as i64))
}

/// `(nodes, failures, solutions, best cost option, clock at the start)`. False if there is no one to show it to.
pub(super) fn show(vm: &mut Machine, args: &[Value]) -> Outcome {
    if !(vm.is_main_level() && *HAS_TERMINAL) {
        return Ok(Value::FALSE);
    }
    let (nodes, failures, solutions) = (vm.int(args[0])?, vm.int(args[1])?, vm.int(args[2])?);
    let (best, began, now) =
        (vm.option(args[3])?.map(|cost| vm.int(cost)).transpose()?, vm.int(args[4])?, clock());
    if now - began > QUIET_START && now > vm.workers.progress.due {
        let seconds = (now - began) as f64 / 1e9;
        let best = best.map_or(String::new(), |cost| format!(", best {cost}"));
        let rate = nodes as f64 / seconds;
        let text = format!(
            "{seconds:.0} s: solutions {solutions}{best}, nodes {nodes} ({rate:.0}/s), failures {failures}"
        );
        vm.workers.progress.show(&text);
        vm.workers.progress.due = now + REFRESH;
    }
    Ok(Value::TRUE)
}

/// Whether a search that began at this time on the clock should show its progress now.
pub(super) fn is_due(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (began, now) = (vm.int(args[0])?, clock());
    Ok(Value::bool(
        vm.is_main_level() && *HAS_TERMINAL && now - began > QUIET_START && now > vm.workers.progress.due,
    ))
}

pub(super) fn show_text(vm: &mut Machine, args: &[Value]) -> Outcome {
    let text = vm.text(args[0])?;
    vm.workers.progress.show(&text);
    vm.workers.progress.due = clock() + REFRESH;
    Ok(Value::UNIT)
}

/// A line for `--stats`.
pub(super) fn note(vm: &mut Machine, args: &[Value]) -> Outcome {
    let text = vm.text(args[0])?;
    if vm.is_main_level() && vm.config.settings.contains_key("stats") {
        vm.workers.progress.note(&text);
    }
    Ok(Value::UNIT)
}

fn since(began: i64) -> Duration {
    Duration::from_nanos(clock().saturating_sub(began).max(0) as u64)
}

/// `(clock at the start, whether it is a solution's cost or a bound, that number, the strategy)`.
pub(super) fn plot(vm: &mut Machine, args: &[Value]) -> Outcome {
    let began = vm.int(args[0])?;
    if vm.course(began).is_none() {
        return Ok(Value::UNIT);
    }
    let (is_solution, value, strategy) = (vm.bool(args[1])?, vm.show(args[2]), vm.text(args[3])?);
    if let Some(course) = vm.course(began) {
        course.add(Move { time: since(began), is_solution, value, strategy });
    }
    Ok(Value::UNIT)
}

/// `(clock at the start, status)`.
pub(super) fn end_plot(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (began, status) = (vm.int(args[0])?, vm.text(args[1])?);
    if let Some(course) = vm.course(began) {
        course.ending = Some((status, since(began)));
    }
    Ok(Value::UNIT)
}

pub(super) fn erase(vm: &mut Machine, _: &[Value]) -> Outcome {
    if vm.spaces.depth() == 0 {
        vm.workers.progress.erase();
    }
    Ok(Value::UNIT)
}

/// `(nodes, failures, solutions, restarts, clock at the start)`: ends the progress line, and serves `--stats`.
pub(super) fn summary(vm: &mut Machine, args: &[Value]) -> Outcome {
    if vm.is_main_level() && vm.config.settings.contains_key("stats") {
        let (nodes, failures, solutions) = (vm.int(args[0])?, vm.int(args[1])?, vm.int(args[2])?);
        let (restarts, seconds) = (vm.int(args[3])?, (clock() - vm.int(args[4])?) as f64 / 1e9);
        let counts =
            format!("nodes {nodes}, failures {failures}, solutions {solutions}, restarts {restarts}");
        vm.workers.progress.note(&format!("search: {counts}, time {seconds:.3} s"));
    }
    erase(vm, args)
}
