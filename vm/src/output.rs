//! A program's standard output, shared by its workers.

use parking_lot::Mutex;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;

/// Buffered, unless it is a terminal. The machine flushes it when idle and several times a second.
#[derive(Clone)]
pub struct Output {
    sink: Arc<Mutex<BufWriter<Box<dyn Write + Send>>>>,
    unbuffered: bool,
}

impl Output {
    pub fn stdout() -> Output {
        Output { unbuffered: io::stdout().is_terminal(), ..Output::to(io::stdout()) }
    }

    pub fn to(sink: impl Write + Send + 'static) -> Output {
        Output {
            sink: Arc::new(Mutex::new(BufWriter::with_capacity(1 << 15, Box::new(sink)))),
            unbuffered: false,
        }
    }

    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let mut sink = self.sink.lock();
        sink.write_all(bytes)?;
        if self.unbuffered { sink.flush() } else { Ok(()) }
    }

    /// For a last try before the process ends: it does not wait for a writer that is stuck.
    pub fn flush_if_free(&self) {
        if let Some(mut sink) = self.sink.try_lock() {
            let _ = sink.flush();
        }
    }

    pub fn flush(&self) -> io::Result<()> {
        self.sink.lock().flush()
    }
}
