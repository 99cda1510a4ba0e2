//! Python's side of a job: it waits without the interpreter's lock, runs registered functions, and watches for signals.

use crate::data::Data;
use crate::server::{self, Ending, Event, Job, Reply, Trouble};
use crate::{errors, objects};
use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};
use dml::{Fault, Interrupt};
use dml_vm::Config;
use dml_vm::meter::Meter;
use pyo3::exceptions::{PyException, PyKeyboardInterrupt, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const SIGNAL_PERIOD: Duration = Duration::from_millis(20);

/// Longer than a program gets to report its best answer. After it the caller stops waiting.
const TIME_TO_END: Duration = Duration::from_secs(4);

/// A program that prints faster than Python can write has to wait.
const QUEUED_EVENTS: usize = 16;

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Only one job may be under way at a time, which `dml.Runtime` sees to.
#[pyclass(frozen, module = "dml._native")]
pub struct Machine {
    jobs: Sender<Job>,
    events: Receiver<Event>,
    interrupt: Interrupt,
    meter: &'static Meter,
    time_limit: Option<Duration>,
    memory_limit: usize,
    /// Still set after a job if the caller stopped waiting for it.
    is_busy: AtomicBool,
    /// Set by `interrupt`, since starting a job clears the machine's own flag.
    must_stop: AtomicBool,
}

#[pymethods]
impl Machine {
    #[new]
    fn new(
        time_limit: Option<f64>,
        memory_limit: Option<usize>,
        workers: Option<usize>,
        file_access: bool,
        seed: u64,
        arguments: Vec<String>,
    ) -> PyResult<Machine> {
        let time_limit = time_limit.map(Duration::try_from_secs_f64).transpose();
        let time_limit = time_limit.map_err(|cause| PyValueError::new_err(format!("time_limit: {cause}")))?;
        let defaults = Config::default();
        let memory_limit = memory_limit.unwrap_or(defaults.memory_limit);
        let workers = workers.unwrap_or(defaults.workers);
        let config = Config { time_limit, memory_limit, workers, file_access, seed, arguments, ..defaults };
        let interrupt = config.interrupt.clone();
        let meter = config.meter();
        let ((jobs, taken_jobs), (given_events, events)) = (unbounded(), bounded(QUEUED_EVENTS));
        let serve = move || meter.for_machine().during(|| server::serve(config, &taken_jobs, &given_events));
        std::thread::Builder::new().name("dml".into()).stack_size(STACK_BYTES).spawn(serve)?;
        let (is_busy, must_stop) = Default::default();
        Ok(Machine { jobs, events, interrupt, meter, time_limit, memory_limit, is_busy, must_stop })
    }

    fn load(&self, host: &Bound<'_, PyAny>, name: String, source: &[u8]) -> PyResult<Py<PyAny>> {
        self.run(host, || Ok(Job::Load { name, source: source.to_vec() }))
    }

    fn evaluate(&self, host: &Bound<'_, PyAny>, expression: String) -> PyResult<Py<PyAny>> {
        self.run(host, || Ok(Job::Evaluate(expression)))
    }

    fn call(
        &self,
        host: &Bound<'_, PyAny>,
        function: String,
        argument: &Bound<'_, PyAny>,
    ) -> PyResult<Py<PyAny>> {
        self.run(host, || Ok(Job::Call { function, argument: objects::pack(argument, self.memory_limit)? }))
    }

    fn register(&self, host: &Bound<'_, PyAny>, name: String) -> PyResult<Py<PyAny>> {
        self.run(host, || Ok(Job::Register(name)))
    }

    fn interrupt(&self) {
        self.must_stop.store(true, Relaxed);
        self.interrupt.request();
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.interrupt.request();
    }
}

impl Machine {
    fn run(&self, host: &Bound<'_, PyAny>, job: impl FnOnce() -> PyResult<Job>) -> PyResult<Py<PyAny>> {
        self.meter.for_host().during(|| {
            self.finish_abandoned_job(host.py())?;
            let job = job()?;
            self.must_stop.store(false, Relaxed);
            self.meter.take_exceeded();
            self.is_busy.store(true, Relaxed);
            let _ = self.jobs.send(job);
            Conversation::new(self, host).hold().map(Bound::unbind)
        })
    }

    /// `None` if there is none for a moment.
    fn next_event(&self, py: Python<'_>) -> PyResult<Option<Event>> {
        if self.meter.is_lost() {
            return Err(errors::memory_limit(self.memory_limit, true));
        }
        match py.detach(|| self.events.recv_timeout(SIGNAL_PERIOD)) {
            Ok(event) => Ok(Some(event)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                Err(errors::Error::new_err("the runtime has failed, through a fault in DML itself"))
            }
        }
    }

    fn finish_abandoned_job(&self, py: Python<'_>) -> PyResult<()> {
        while self.is_busy.load(Relaxed) {
            self.interrupt.request();
            if let Some(Event::Ended(_)) = self.next_event(py)? {
                self.is_busy.store(false, Relaxed);
            }
            py.check_signals()?;
        }
        Ok(())
    }
}

struct Conversation<'a, 'py> {
    machine: &'a Machine,
    host: &'a Bound<'py, PyAny>,
    /// When to stop waiting.
    deadline: Option<Instant>,
    /// An exception that has stopped the program: from a signal's handler, or from writing its output.
    cause: Option<PyErr>,
    /// The latest exception from a registered function, and how the program shows it.
    raised: Option<(PyErr, String)>,
}

impl<'a, 'py> Conversation<'a, 'py> {
    fn new(machine: &'a Machine, host: &'a Bound<'py, PyAny>) -> Self {
        let patience = machine.time_limit.map(|limit| limit.saturating_add(TIME_TO_END));
        let deadline = patience.and_then(|patience| Instant::now().checked_add(patience));
        Conversation { machine, host, deadline, cause: None, raised: None }
    }

    fn hold(mut self) -> PyResult<Bound<'py, PyAny>> {
        let py = self.host.py();
        loop {
            let handled = match self.machine.next_event(py)? {
                Some(Event::Ended(ending)) => return self.conclude(*ending),
                Some(event) => self.handle(event),
                None if self.deadline.is_some_and(|deadline| Instant::now() > deadline) => {
                    let late = || errors::TimeLimitError::new_err("stopped by the time limit");
                    return Err(self.cause.unwrap_or_else(late));
                }
                None => Ok(()),
            };
            if let Err(cause) = handled.and_then(|()| py.check_signals()) {
                self.stop(cause)?;
            }
            if self.machine.must_stop.load(Relaxed) {
                self.machine.interrupt.request();
            }
        }
    }

    /// The first time, the program gets a moment to give its best answer. The second time it is abandoned.
    fn stop(&mut self, cause: PyErr) -> PyResult<()> {
        self.machine.interrupt();
        if self.cause.is_some() {
            return Err(cause);
        }
        (self.cause, self.deadline) = (Some(cause), Some(Instant::now() + TIME_TO_END));
        Ok(())
    }

    fn handle(&mut self, event: Event) -> PyResult<()> {
        let py = self.host.py();
        match event {
            Event::Printed(bytes) => {
                self.host.call_method1(intern!(py, "write"), (PyBytes::new(py, &bytes),))?;
            }
            Event::Called { name, argument, reply } => {
                let _ = reply.send(self.answer(name, argument)?);
            }
            Event::Raised(shown) => self.raised.iter_mut().for_each(|raised| raised.1.clone_from(&shown)),
            Event::Ended(_) => unreachable!("`hold` takes the ending"),
        }
        Ok(())
    }

    /// A program may handle a function's exception, unless that is one such as `KeyboardInterrupt`.
    fn answer(&mut self, name: String, argument: Data) -> PyResult<Reply> {
        let py = self.host.py();
        let result = objects::unpack(py, argument)
            .and_then(|argument| self.host.call_method1(intern!(py, "call"), (name, argument)))
            .and_then(|result| objects::pack(&result, self.machine.memory_limit));
        match result {
            Ok(parcel) => Ok(Reply::Result(parcel.data)),
            Err(error) if error.is_instance_of::<PyException>(py) => {
                let message = error.to_string();
                self.raised = Some((error, String::new()));
                Ok(Reply::Failure(message))
            }
            Err(error) => Err(error),
        }
    }

    fn conclude(self, Ending { outcome, warnings }: Ending) -> PyResult<Bound<'py, PyAny>> {
        let (py, memory_limit) = (self.host.py(), self.machine.memory_limit);
        self.machine.is_busy.store(false, Relaxed);
        if self.machine.meter.take_exceeded() {
            return Err(errors::memory_limit(memory_limit, false));
        }
        if let Some(cause) = self.cause {
            // A program that has answered Ctrl-C with its best so far has dealt with it.
            if outcome.is_err() || !cause.is_instance_of::<PyKeyboardInterrupt>(py) {
                return Err(cause);
            }
            self.host.call_method0(intern!(py, "note_interrupt"))?;
        }
        for warning in warnings {
            self.host.call_method1(intern!(py, "warn"), (warning,))?;
        }
        match outcome {
            Ok(data) => objects::unpack(py, data),
            Err(Trouble::TooLarge) => Err(errors::value_too_large()),
            Err(Trouble::Runtime(error)) => Err(match (error.fault(), self.raised) {
                (Some(Fault::Uncaught { exception, .. }), Some((original, shown))) if *exception == shown => {
                    original
                }
                _ => errors::of_runtime(&error),
            }),
        }
    }
}
