//! The settings of a new runtime.

use crate::Runtime;
use dml_vm::{Config, Output};
use std::io::Write;
use std::time::Duration;

/// Makes a [`Runtime`]. Unless told otherwise it has no file access and no time limit, may use
/// every core and half the machine's memory, and prints to standard output.
#[derive(Clone, Default)]
#[must_use]
pub struct Builder {
    config: Config,
}

impl Builder {
    /// Lets the program read and write files and standard input, `use` other source files, see the
    /// environment and start processes, with all the rights of this process.
    pub fn file_access(mut self, granted: bool) -> Builder {
        self.config.file_access = granted;
        self
    }

    /// The time allowed to each load and each call. When it is up, a search raises `Search.Stopped`,
    /// and a program that handles that has two more seconds.
    pub fn time_limit(mut self, limit: Duration) -> Builder {
        self.config.time_limit = Some(limit);
        self
    }

    /// The most memory that the program's data may take.
    pub fn memory_limit(mut self, bytes: usize) -> Builder {
        self.config.memory_limit = bytes;
        self
    }

    /// How many cores `Parallel` and `Search.Parallel` use.
    pub fn workers(mut self, count: usize) -> Builder {
        self.config.workers = count.max(1);
        self
    }

    /// The seed of randomised searches, and the result of `Random.seed ()`.
    pub fn seed(mut self, seed: u64) -> Builder {
        self.config.seed = seed;
        self
    }

    /// The result of `CommandLine.arguments ()`.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Builder {
        self.config.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// Where the program's standard output goes.
    pub fn output(mut self, sink: impl Write + Send + 'static) -> Builder {
        self.config.output = Output::to(sink);
        self
    }

    pub fn build(self) -> Runtime {
        Runtime::with_config(self.config)
    }
}
