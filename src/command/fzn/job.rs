//! The model that this process solves, and the primitives by which the search on any worker reaches it.

use crate::command::terminal;
use dml_compiler::bytecode::con;
use dml_fd::Var;
use dml_flatzinc::{Model, OnRestart, Plan};
use dml_vm::{Fault, Machine, Outcome, Primitive, Stop, Value};
use std::fmt;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

pub(super) struct Job {
    pub model: Model,
    plan: Plan,
    manner: Manner,
    progress: Mutex<Progress>,
}

pub(super) struct Manner {
    /// Otherwise nothing will ask the store for its model.
    pub uses_solver: bool,
    /// Otherwise only the last solution is printed.
    pub print_each: bool,
    pub verbose: bool,
    pub started: Instant,
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Integer(i64),
    Real(f64),
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Integer(value) => write!(f, "{value}"),
            Number::Real(value) => write!(f, "{:?}", value + 0.0),
        }
    }
}

#[derive(Default)]
pub(super) struct Progress {
    pub solutions: u64,
    pub objective: Option<Number>,
    /// No solution has a better objective than this.
    pub bound: Option<Number>,
    pub is_unbounded: bool,
    pub learnt_propagations: u64,
    /// The last solution, if it was not printed at once.
    pub unprinted: String,
    /// Nodes, failures and restarts.
    pub counts: [i64; 3],
    pub error: Option<dml_flatzinc::Error>,
}

static JOB: OnceLock<Job> = OnceLock::new();

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::store("FlatZinc.post", 0, post),
    Primitive::effect("FlatZinc.solution", 2, solution),
    Primitive::effect("FlatZinc.proved", 2, |vm, args| {
        let (bound, propagations) =
            (vm.option(args[0])?.map(|bound| vm.int(bound)).transpose()?, vm.int(args[1])?);
        let mut progress = job().progress();
        (progress.bound, progress.learnt_propagations) = (bound.map(Number::Integer), propagations as u64);
        Ok(Value::UNIT)
    }),
    Primitive::effect("FlatZinc.record", 3, |vm, args| {
        job().progress().counts = [vm.int(args[0])?, vm.int(args[1])?, vm.int(args[2])?];
        Ok(Value::UNIT)
    }),
];

impl Job {
    pub fn begin(model: Model, plan: Plan, manner: Manner) -> &'static Job {
        JOB.get_or_init(|| Job { model, plan, manner, progress: Mutex::default() })
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts a solution, and prints its assignments or keeps them for the end.
    pub fn report<E>(
        &self,
        text: String,
        objective: Number,
        print: impl FnOnce(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (text, mut progress) = (text + "----------\n", self.progress());
        progress.solutions += 1;
        progress.objective = Some(objective);
        if self.manner.verbose {
            let (number, seconds) = (progress.solutions, self.manner.started.elapsed().as_secs_f64());
            terminal::note(&format!("% solution {number} after {seconds:.3} s, objective {objective}\n"));
        }
        if self.manner.print_each {
            return print(text.as_bytes());
        }
        progress.unprinted = text;
        Ok(())
    }
}

fn job() -> &'static Job {
    JOB.get().expect("the primitives are offered only once the job has begun")
}

fn post(vm: &mut Machine, _: &[Value]) -> Outcome {
    let (plan, seed) = (Plan { tag: vm.brancher_age(), ..job().plan }, vm.config.seed);
    let outcome = vm.with_domains(|store| {
        store.seed(seed);
        if !job().manner.uses_solver {
            store.stop_recording();
        }
        Ok(job().model.post(store, plan))
    })?;
    super::loading::end();
    let posted = match outcome {
        Ok(posted) => posted.ok_or(Stop::Fail)?,
        Err(error) => return Err(vm.exception(con::FAIL, &job().progress().error.insert(error).to_string())),
    };
    let mut vector = |vars: &[Var]| {
        let values: Vec<Value> = vars.iter().map(|&var| vm.fd_value(var)).collect();
        vm.new_vector(&values)
    };
    let decisions = if plan.free || job().model.is_relaxed() { &posted.decisions[..] } else { &[] };
    let (outputs, decisions) = (vector(&posted.outputs), vector(decisions));
    let objective = vm.fd_value(posted.objective);
    let hooks: Vec<Value> = posted.on_restart.iter().map(|&(var, action)| hook(vm, var, action)).collect();
    let hooks = vm.new_list(&hooks);
    Ok(vm.new_record(&[
        ("objective", objective),
        ("outputs", outputs),
        ("decisions", decisions),
        ("hooks", hooks),
    ]))
}

fn hook(vm: &mut Machine, target: Var, action: OnRestart) -> Value {
    let (name, source, range) = match action {
        OnRestart::Status => ("status", target, [0, 0]),
        OnRestart::Complete => ("complete", target, [0, 0]),
        OnRestart::Uniform(low, high) => ("uniform", target, [low, high]),
        OnRestart::Solution(source) => ("solution", source, [0, 0]),
        OnRestart::LastValue(source) => ("last value", source, [0, 0]),
    };
    let range = range.map(|end| vm.new_int(end));
    let (action, range) = (vm.new_string(name.as_bytes()), vm.new_tuple(&range));
    let [target, source] = [target, source].map(|var| vm.fd_value(var));
    vm.new_record(&[("action", action), ("target", target), ("source", source), ("range", range)])
}

fn solution(vm: &mut Machine, args: &[Value]) -> Outcome {
    let values = vm.items(args[0])?.into_iter().map(|value| vm.int(value)).collect::<Outcome<Vec<_>>>()?;
    let (text, objective) = (job().model.layout().show(values), Number::Integer(vm.int(args[1])?));
    let output = &vm.config.output;
    let written = job().report(text, objective, |bytes| output.write(bytes).and_then(|()| output.flush()));
    written.map_err(|cause| Stop::Halt(Box::new(Fault::Output(cause))))?;
    Ok(Value::UNIT)
}
