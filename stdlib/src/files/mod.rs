//! Open files. A program names one by a number: 0, 1 and 2 are the standard streams, and no other is
//! ever used twice. The table is shared by all workers.

mod reader;

use crate::os::{answer, path, require_access, system_error, unit};
use dml_compiler::bytecode::con;
use dml_vm::inputs::{Input, Source};
use dml_vm::{Fault, Machine, Outcome, Primitive, Stop, Value, raise};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use parking_lot::Mutex;
use reader::{Reader, Request};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, LazyLock};

const STDIN: i64 = 0;
const STDOUT: i64 = 1;
const STDERR: i64 = 2;

enum Stream {
    /// Only a regular file is sure to answer without waiting for someone else.
    Input {
        reader: Mutex<Reader>,
        is_regular: bool,
        input: Input,
        /// For a checkpoint: a digest of the regular file when it was opened.
        content: Option<u64>,
    },
    Output {
        writer: Mutex<BufWriter<File>>,
        path: PathBuf,
    },
}

static OPEN: Mutex<BTreeMap<i64, Arc<Stream>>> = Mutex::new(BTreeMap::new());

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::effect("print", 1, |vm, args| print(vm, args[0]).map(|()| Value::UNIT)),
    Primitive::effect("File.open", 2, open),
    Primitive::effect("File.close", 1, |vm, args| {
        let (number, flushed) = (vm.int(args[0])?, flush(vm, args));
        OPEN.lock().remove(&number);
        flushed
    }),
    Primitive::effect("File.write", 2, write),
    Primitive::effect("File.flush", 1, flush),
    Primitive::effect("File.read", 2, |vm, args| {
        let count = usize::try_from(vm.int(args[1])?).or(raise(con::SIZE))?;
        read(vm, args[0], Request::Bytes(count))
    }),
    Primitive::effect("File.readLine", 1, |vm, args| read(vm, args[0], Request::Line)),
    Primitive::effect("File.peek", 2, |vm, args| {
        let offset = vm.index(args[1], usize::MAX)?;
        read(vm, args[0], Request::Peek(offset))
    }),
    Primitive::effect("File.ready", 1, ready),
];

/// Writes out what programs have left in the buffers of files that they did not close.
pub fn flush_files() -> io::Result<()> {
    let flush = |stream: &Arc<Stream>| match &**stream {
        Stream::Input { .. } => Ok(()),
        Stream::Output { writer, path } => {
            let named =
                |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
            writer.lock().flush().map_err(named)
        }
    };
    let results: Vec<_> = OPEN.lock().values().map(flush).collect();
    results.into_iter().collect()
}

fn output_fault(error: io::Error) -> Stop {
    Stop::Halt(Box::new(Fault::Output(error)))
}

fn print(vm: &mut Machine, text: Value) -> Outcome<()> {
    vm.string(text)?;
    vm.config.output.write(vm.bytes(text)).map_err(output_fault)
}

pub fn flush_output(vm: &mut Machine) -> Outcome<()> {
    vm.config.output.flush().map_err(output_fault)
}

/// `None` once it is closed.
fn stream(vm: &mut Machine, number: i64) -> Outcome<Option<Arc<Stream>>> {
    static STANDARD_INPUT: LazyLock<Arc<Stream>> = LazyLock::new(|| {
        let (reader, input) =
            (Mutex::new(Reader::new(io::stdin())), Input::new(Source::Stream, "standard input"));
        Arc::new(Stream::Input { reader, is_regular: false, input, content: None })
    });
    require_access(vm)?;
    Ok(if number == STDIN { Some(STANDARD_INPUT.clone()) } else { OPEN.lock().get(&number).cloned() })
}

fn open(vm: &mut Machine, args: &[Value]) -> Outcome {
    let (path, mode) = (path(vm, args[0])?, vm.text(args[1])?);
    require_access(vm)?;
    let noted = vm.inputs().filter(|_| mode == "read").and_then(|inputs| {
        let file = Input::new(Source::File, &path);
        inputs.probe(&file).inspect(|&content| inputs.note_answer(&file, content))
    });
    let register = |vm: &mut Machine, opened| {
        static NEXT: AtomicI64 = AtomicI64::new(STDERR + 1);
        answer(vm, opened, |_, stream| {
            let number = NEXT.fetch_add(1, Ordering::Relaxed);
            OPEN.lock().insert(number, Arc::new(stream));
            Value::small(number)
        })
    };
    // Opening a named pipe waits for its other end.
    if fs::metadata(&path).is_ok_and(|file| !file.is_file()) {
        vm.blocking(move || open_stream(&path, &mode, None), register)
    } else {
        register(vm, open_stream(&path, &mode, noted))
    }
}

fn open_stream(path: &Path, mode: &str, content: Option<u64>) -> io::Result<Stream> {
    if mode == "read" {
        let file = File::open(path)?;
        let is_regular = file.metadata()?.is_file();
        let input = Input::new(if is_regular { Source::File } else { Source::Stream }, path);
        return Ok(Stream::Input { reader: Mutex::new(Reader::new(file)), is_regular, input, content });
    }
    let append = mode == "append";
    let file = File::options().write(true).create(true).append(append).truncate(!append).open(path)?;
    Ok(Stream::Output { writer: Mutex::new(BufWriter::new(file)), path: path.to_owned() })
}

/// Gives `false` if the stream is closed.
fn write(vm: &mut Machine, args: &[Value]) -> Outcome {
    vm.string(args[1])?;
    let written = match vm.int(args[0])? {
        STDOUT => print(vm, args[1]).map(Ok)?,
        STDERR => {
            // The two streams often end up in one place, where their order should be the program's.
            flush_output(vm)?;
            io::stderr().write_all(vm.bytes(args[1]))
        }
        number => match stream(vm, number)?.as_deref() {
            Some(Stream::Output { writer, .. }) => writer.lock().write_all(vm.bytes(args[1])),
            Some(Stream::Input { .. }) => return Err(wrong_direction(vm, "an output", "an input")),
            None => return Ok(Value::FALSE),
        },
    };
    answer(vm, written, |_, ()| Value::TRUE)
}

fn flush(vm: &mut Machine, args: &[Value]) -> Outcome {
    let flushed = match vm.int(args[0])? {
        STDIN | STDERR => Ok(()),
        STDOUT => flush_output(vm).map(Ok)?,
        number => match stream(vm, number)?.as_deref() {
            Some(Stream::Output { writer, .. }) => writer.lock().flush(),
            _ => Ok(()),
        },
    };
    answer(vm, flushed, unit)
}

fn wrong_direction(vm: &mut Machine, expected: &str, found: &str) -> Stop {
    vm.exception(con::TYPE, &format!("expected {expected} stream, found {found} stream"))
}

fn read(vm: &mut Machine, number: Value, request: Request) -> Outcome {
    let reply = |vm: &mut Machine, bytes: &[u8]| match request {
        Request::Peek(_) => vm.new_option(bytes.first().copied().map(Value::char)),
        _ => vm.new_string(bytes),
    };
    let number = vm.int(number)?;
    if number == STDOUT || number == STDERR {
        return Err(wrong_direction(vm, "an input", "an output"));
    }
    let Some(stream) = stream(vm, number)? else { return Ok(reply(vm, &[])) };
    let Stream::Input { reader, is_regular, input, content } = &*stream else {
        return Err(wrong_direction(vm, "an input", "an output"));
    };
    let is_typed = || number == STDIN && io::stdin().is_terminal();
    if let Some(mut reader) = if *is_regular { Some(reader.lock()) } else { reader.try_lock() } {
        loop {
            vm.reserve(reader.buffered())?;
            if let Some(bytes) = reader.serve(request) {
                if let Some(inputs) = vm.inputs() {
                    inputs.note_answer(input, content.unwrap_or_else(|| dml_vm::digest([bytes])));
                }
                return Ok(reply(vm, bytes));
            } else if !(*is_regular || is_typed() && stdin_has_input(PollTimeout::ZERO)) {
                break;
            }
            reader.fill_for(request).map_err(|error| system_error(vm, &error))?;
        }
    }
    if is_typed() {
        // A read that outlived Ctrl-C would take the REPL's next line, so this only watches.
        return vm.blocking(|| stdin_has_input(PollTimeout::NONE), |_, _| Err(Stop::Retry));
    }
    // The job consumes nothing, so no input is lost if its thread is gone by then.
    let job = move || match &*stream {
        Stream::Input { reader, .. } => reader.lock().fill_for(request),
        Stream::Output { .. } => Ok(()),
    };
    vm.blocking(job, |vm, filled| answer(vm, filled, unit).and(Err(Stop::Retry)))
}

fn stdin_has_input(patience: PollTimeout) -> bool {
    poll(&mut [PollFd::new(io::stdin().as_fd(), PollFlags::POLLIN)], patience).is_ok_and(|ready| ready > 0)
}

/// How many bytes can be read without waiting: none at the end, and `NONE` if that is not known.
fn ready(vm: &mut Machine, args: &[Value]) -> Outcome {
    let number = vm.int(args[0])?;
    let count = match stream(vm, number)?.as_deref() {
        Some(Stream::Input { reader, is_regular, .. }) => match reader.try_lock() {
            Some(mut reader) => {
                if *is_regular {
                    reader.fill_for(Request::Peek(0)).map_err(|error| system_error(vm, &error))?;
                }
                reader.extent(Request::Peek(0)).map(|_| reader.buffered())
            }
            None => None,
        },
        _ => Some(0),
    };
    Ok(vm.new_option(count.map(Value::count)))
}
