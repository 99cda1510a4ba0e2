//! Reads the REPL's inputs: from a terminal with editing, history and completion, or else from a pipe.

use crate::command::terminal;
use crate::{Error, Runtime};
use dml_compiler::{decode_text, is_incomplete};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Cmd, CompletionType, Context, Editor, Helper, KeyCode, KeyEvent, Modifiers};
use rustyline::{highlight::Highlighter, hint::Hinter};
use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::rc::Rc;
use std::{env, fs};

pub enum Input {
    Terminal { editor: Box<Editor<Assistant, FileHistory>>, history: Option<PathBuf> },
    Pipe,
}

impl Input {
    pub fn open(runtime: &Rc<RefCell<Runtime>>) -> Input {
        let settings =
            rustyline::Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let settings = settings.max_history_size(2000).map(|settings| settings.build());
        let (true, Ok(mut editor)) = (io::stdin().is_terminal(), settings.and_then(Editor::with_config))
        else {
            return Input::Pipe;
        };
        editor.set_helper(Some(Assistant { runtime: runtime.clone() }));
        editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
        let history = history_file();
        if let Some(file) = &history {
            // There is none the first time.
            let _ = editor.load_history(file);
        }
        let version = env!("CARGO_PKG_VERSION");
        terminal::note(&format!(
            "DML {version}. Tab completes, Ctrl-C stops a computation, Ctrl-D leaves.\n"
        ));
        Input::Terminal { editor: Box::new(editor), history }
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self, Input::Terminal { .. })
    }

    pub fn next(&mut self) -> Result<Option<Vec<u8>>, Error> {
        let unreadable =
            |error: &dyn std::error::Error| Error::Usage(format!("cannot read the input: {error}"));
        let Input::Terminal { editor, history } = self else {
            return read_piped().map_err(|error| unreadable(&error));
        };
        loop {
            match editor.readline("- ") {
                Ok(text) => {
                    if let Some(file) = history {
                        // A read-only home is no reason to stop.
                        let _ = editor.append_history(file);
                    }
                    return Ok(Some(text.into_bytes()));
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(unreadable(&error)),
            }
        }
    }
}

/// Up to a line that ends a phrase with `;`. A line that only looks complete may be followed by another
/// clause, and a pipe, unlike a person, does not mind the wait.
fn read_piped() -> io::Result<Option<Vec<u8>>> {
    let mut source = Vec::new();
    while io::stdin().lock().read_until(b'\n', &mut source)? > 0 {
        if source.trim_ascii_end().ends_with(b";") && !is_incomplete(&decode_text(&source)) {
            break;
        }
    }
    Ok(Some(source).filter(|source| !source.is_empty()))
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("dml");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

pub struct Assistant {
    runtime: Rc<RefCell<Runtime>>,
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..cursor];
        let start = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || "_'.".contains(c)).len();
        let names = match &before[start..] {
            "" => vec![String::from("  ")],
            prefix => self.runtime.borrow().completions(prefix),
        };
        Ok((start, names))
    }
}

impl Validator for Assistant {
    /// Enter sends a complete input. Two empty lines send an incomplete one, to see what is wrong with it.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let goes_on = is_incomplete(context.input()) && !context.input().ends_with("\n\n");
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl Helper for Assistant {}
