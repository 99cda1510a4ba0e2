//! The progress line.

use std::io::Write;

/// The last line of the terminal.
#[derive(Default)]
pub(crate) struct Line {
    pub is_shown: bool,
    pub due: i64,
}

impl Line {
    /// Without wrapping, and with the cursor left at the start of the line.
    pub fn show(&mut self, text: &str) {
        let _ = std::io::stderr().write_all(format!("\x1b[?7l{text}\x1b[K\x1b[?7h\r").as_bytes());
        self.is_shown = !text.is_empty();
    }

    pub fn erase(&mut self) {
        if self.is_shown {
            self.show("");
        }
    }

    pub fn note(&mut self, text: &str) {
        self.erase();
        let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
    }
}
