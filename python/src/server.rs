//! The thread that owns a runtime. A runtime cannot move between threads, and Python's own must stay free to see
//! signals. This one never touches Python: it asks the caller to.

use crate::data::{Data, Parcel};
use crate::values::{self, Unreadable, Writer};
use crossbeam::channel::{Receiver, Sender, bounded};
use dml::{Constructors, Error, Fault, Runtime};
use dml_vm::{Config, Machine, Outcome, Output, Stop, Value, con};
use std::io;

pub enum Job {
    Load { name: String, source: Vec<u8> },
    Evaluate(String),
    Call { function: String, argument: Parcel },
    Register(String),
}

/// What the runtime tells the caller during a job.
pub enum Event {
    Printed(Vec<u8>),
    /// Without a reply the program ends.
    Called {
        name: String,
        argument: Data,
        reply: Sender<Reply>,
    },
    /// The latest failure of a registered function has become this exception.
    Raised(String),
    Ended(Box<Ending>),
}

pub enum Reply {
    Result(Data),
    Failure(String),
}

pub struct Ending {
    pub outcome: Result<Data, Trouble>,
    pub warnings: Vec<String>,
}

pub enum Trouble {
    Runtime(Error),
    TooLarge,
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Trouble {
        Trouble::Runtime(error)
    }
}

struct Printer(Sender<Event>);

impl io::Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(Event::Printed(bytes.to_vec())).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Does the jobs until the caller goes away.
pub fn serve(config: Config, jobs: &Receiver<Job>, events: &Sender<Event>) {
    let mut runtime = Runtime::with_config(Config { output: Output::to(Printer(events.clone())), ..config });
    for job in jobs {
        let is_load = matches!(job, Job::Load { .. });
        runtime.machine().reset_limits();
        let outcome = perform(&mut runtime, job, events);
        let mut warnings = runtime.take_run_warnings();
        if is_load && outcome.is_ok() && !runtime.warnings().is_empty() {
            warnings.insert(0, runtime.warnings().render(false));
        }
        if events.send(Event::Ended(Box::new(Ending { outcome, warnings }))).is_err() {
            return;
        }
    }
}

fn perform(runtime: &mut Runtime, job: Job, events: &Sender<Event>) -> Result<Data, Trouble> {
    let value = match job {
        Job::Load { name, source } => runtime.declare(&name, &source).map(|_| Value::UNIT)?,
        Job::Evaluate(expression) => runtime.evaluate(&expression)?,
        Job::Call { function, argument } => call(runtime, &function, argument)?,
        Job::Register(name) => {
            let relay =
                Relay { name: name.clone(), events: events.clone(), constructors: runtime.constructors() };
            runtime.register_on_values(&name, move |vm, argument| relay.call(vm, argument));
            Value::UNIT
        }
    };
    values::read(runtime.machine(), value).map_err(|unreadable| match unreadable {
        Unreadable::Mismatch(message) => Error::Convert(message).into(),
        Unreadable::Incomplete(_) => Error::Convert("the value has an unbound variable in it".into()).into(),
        Unreadable::TooLarge => Trouble::TooLarge,
    })
}

fn call(runtime: &mut Runtime, function: &str, argument: Parcel) -> Result<Value, Error> {
    let function = runtime.evaluate_once(function)?;
    let expressions = argument.expressions.iter().map(|source| runtime.evaluate_once(source));
    let expressions = &expressions.collect::<Result<Vec<_>, _>>()?;
    let constructors = &runtime.constructors();
    let mut writer = Writer { vm: runtime.machine(), constructors, expressions };
    let argument = writer.write(argument.data).map_err(Error::Convert)?;
    runtime.apply(function, argument)
}

/// A registered function, as the machine sees it.
struct Relay {
    name: String,
    events: Sender<Event>,
    constructors: Constructors,
}

impl Relay {
    fn call(&self, vm: &mut Machine, argument: Value) -> Outcome {
        let halt = |fault| Stop::Halt(Box::new(fault));
        let argument = values::read(vm, argument).map_err(|unreadable| match unreadable {
            Unreadable::Mismatch(message) => vm.exception(con::TYPE, &message),
            Unreadable::Incomplete(wait) => wait,
            Unreadable::TooLarge => halt(Fault::MemoryLimit),
        })?;
        // What the program has printed must come before what the function prints.
        vm.config.output.flush().map_err(|cause| halt(Fault::Output(cause)))?;
        let (reply, replies) = bounded(1);
        let _ = self.events.send(Event::Called { name: self.name.clone(), argument, reply });
        match replies.recv().map_err(|_| halt(Fault::Interrupted))? {
            Reply::Result(data) => {
                let written = Writer { vm, constructors: &self.constructors, expressions: &[] }.write(data);
                written.map_err(|message| vm.exception(con::TYPE, &message))
            }
            Reply::Failure(message) => {
                let stop = vm.exception(con::FAIL, &message);
                if let Stop::Raise(exception) = stop {
                    let _ = self.events.send(Event::Raised(vm.show_within(exception, Fault::SHOWN_BYTES)));
                }
                Err(stop)
            }
        }
    }
}
