//! The file system, the environment and other processes. All of it needs the machine's `file_access`.

use crate::clock::new_time;
use dml_compiler::bytecode::con;
use dml_vm::inputs::{Input, Source};
use dml_vm::{Machine, Outcome, Primitive, Stop, Value};
use nix::errno::Errno;
use nix::unistd::{AccessFlags, access};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, UNIX_EPOCH};
use std::{env, fs, io, process};

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::pure("OS.errorMsg", 1, |vm, args| {
        let number = i32::try_from(vm.int(args[0])?).unwrap_or(0);
        Ok(vm.new_string(Errno::from_raw(number).desc().as_bytes()))
    }),
    Primitive::effect("OS.chDir", 1, |vm, args| on_path(vm, args, env::set_current_dir, unit)),
    Primitive::effect("OS.mkDir", 1, |vm, args| on_path(vm, args, fs::create_dir, unit)),
    Primitive::effect("OS.rmDir", 1, |vm, args| on_path(vm, args, fs::remove_dir, unit)),
    Primitive::effect("OS.remove", 1, |vm, args| on_path(vm, args, fs::remove_file, unit)),
    Primitive::effect("OS.readLink", 1, |vm, args| ask(vm, args, Source::Status, fs::read_link, new_path)),
    Primitive::effect("OS.fullPath", 1, |vm, args| {
        ask(vm, args, Source::Status, |path| fs::canonicalize(PathBuf::from(".").join(path)), new_path)
    }),
    Primitive::effect("OS.isDir", 1, |vm, args| {
        ask(vm, args, Source::Status, fs::metadata, |_, file| Value::bool(file.is_dir()))
    }),
    Primitive::effect("OS.isLink", 1, |vm, args| {
        ask(vm, args, Source::Status, fs::symlink_metadata, |_, file| Value::bool(file.is_symlink()))
    }),
    Primitive::effect("OS.fileSize", 1, |vm, args| {
        ask(vm, args, Source::Status, fs::metadata, |vm, file| vm.new_big(file.len().into()))
    }),
    Primitive::effect("OS.modTime", 1, |vm, args| {
        ask(vm, args, Source::ChangeTime, |path| fs::metadata(path)?.modified(), new_time)
    }),
    Primitive::effect("OS.setTime", 2, set_time),
    Primitive::effect("OS.rename", 2, |vm, args| {
        let new = path(vm, args[1])?;
        on_path(vm, args, |old| fs::rename(old, new), unit)
    }),
    Primitive::effect("OS.listDir", 1, list_directory),
    Primitive::effect("OS.access", 2, is_accessible),
    Primitive::effect("OS.getDir", 0, |vm, _| on_system(vm, env::current_dir, new_path)),
    Primitive::effect("OS.tmpName", 0, |vm, _| on_system(vm, temporary_file, new_path)),
    Primitive::effect("OS.getEnv", 1, |vm, args| {
        let name = OsStr::from_bytes(vm.string(args[0])?).to_owned();
        vm.note_input(Source::Variable, &name);
        let content = env::var_os(name).filter(|_| vm.config.file_access);
        let content = content.map(|content| vm.new_string(content.as_bytes()));
        Ok(vm.new_option(content))
    }),
    Primitive::effect("OS.system", 1, run_command),
];

/// `SysErr (message, number)`.
pub fn system_error(vm: &mut Machine, error: &io::Error) -> Stop {
    let number = error.raw_os_error();
    let message =
        number.map_or_else(|| error.to_string(), |number| Errno::from_raw(number).desc().to_owned());
    let fields =
        [vm.new_string(message.as_bytes()), vm.new_option(number.map(|number| Value::small(number.into())))];
    Stop::Raise(vm.new_con(con::SYS_ERR, &fields))
}

pub fn require_access(vm: &mut Machine) -> Outcome<()> {
    if vm.config.file_access {
        return Ok(());
    }
    Err(system_error(vm, &io::Error::other("this program has not been granted file access")))
}

pub fn path(vm: &mut Machine, name: Value) -> Outcome<PathBuf> {
    Ok(OsStr::from_bytes(vm.string(name)?).into())
}

/// Makes a value of a result, or raises `SysErr`.
pub fn answer<T>(
    vm: &mut Machine,
    result: io::Result<T>,
    convert: impl FnOnce(&mut Machine, T) -> Value,
) -> Outcome {
    match result {
        Ok(result) => Ok(convert(vm, result)),
        Err(error) => Err(system_error(vm, &error)),
    }
}

pub fn unit(_: &mut Machine, (): ()) -> Value {
    Value::UNIT
}

fn new_path(vm: &mut Machine, path: PathBuf) -> Value {
    vm.new_string(path.as_os_str().as_bytes())
}

fn on_system<T>(
    vm: &mut Machine,
    action: impl FnOnce() -> io::Result<T>,
    convert: impl FnOnce(&mut Machine, T) -> Value,
) -> Outcome {
    require_access(vm)?;
    answer(vm, action(), convert)
}

fn on_path<T>(
    vm: &mut Machine,
    args: &[Value],
    action: impl FnOnce(PathBuf) -> io::Result<T>,
    convert: impl FnOnce(&mut Machine, T) -> Value,
) -> Outcome {
    let path = path(vm, args[0])?;
    on_system(vm, || action(path), convert)
}

/// As `on_path`, for a question, whose answer a checkpoint rests on.
fn ask<T>(
    vm: &mut Machine,
    args: &[Value],
    source: Source,
    question: impl FnOnce(PathBuf) -> io::Result<T>,
    convert: impl FnOnce(&mut Machine, T) -> Value,
) -> Outcome {
    let path = path(vm, args[0])?;
    require_access(vm)?;
    vm.note_input(source, &path);
    answer(vm, question(path), convert)
}

fn set_time(vm: &mut Machine, args: &[Value]) -> Outcome {
    let nanoseconds = vm.int(args[1])?;
    let distance = Duration::from_nanos(nanoseconds.unsigned_abs());
    let time = if nanoseconds < 0 { UNIX_EPOCH - distance } else { UNIX_EPOCH + distance };
    let times = fs::FileTimes::new().set_accessed(time).set_modified(time);
    on_path(vm, args, |path| fs::File::open(path)?.set_times(times), unit)
}

/// Sorted, so that a program's output does not depend on the file system's order.
fn list_directory(vm: &mut Machine, args: &[Value]) -> Outcome {
    let names =
        |path| fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>();
    ask(vm, args, Source::Folder, names, |vm, mut names| {
        names.sort();
        let names: Vec<_> = names.iter().map(|name| vm.new_string(name.as_bytes())).collect();
        vm.new_list(&names)
    })
}

/// The second argument has any of the letters `r`, `w` and `x`.
fn is_accessible(vm: &mut Machine, args: &[Value]) -> Outcome {
    let letters = vm.string(args[1])?;
    let modes = [(b'r', AccessFlags::R_OK), (b'w', AccessFlags::W_OK), (b'x', AccessFlags::X_OK)];
    let wanted =
        modes.into_iter().filter(|(letter, _)| letters.contains(letter)).map(|(_, mode)| mode).collect();
    ask(vm, args, Source::Status, |path| Ok(access(&path, wanted).is_ok()), |_, allowed| Value::bool(allowed))
}

fn temporary_file() -> io::Result<PathBuf> {
    static COUNTER: AtomicU64 = AtomicU64::new(0);
    loop {
        let name = format!("dml-{}-{}", process::id(), COUNTER.fetch_add(1, Ordering::Relaxed));
        let path = env::temp_dir().join(name);
        match fs::File::options().write(true).create_new(true).mode(0o600).open(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|_| path),
        }
    }
}

fn run_command(vm: &mut Machine, args: &[Value]) -> Outcome {
    let command = path(vm, args[0])?;
    require_access(vm)?;
    crate::files::flush_output(vm)?;
    let job = move || process::Command::new("sh").arg("-c").arg(command).status();
    vm.blocking(job, |vm, status| {
        answer(vm, status, |vm, status| {
            let code = status.code().unwrap_or(1);
            let command = Input::new(Source::Stream, "a command");
            vm.inputs().inspect(|inputs| inputs.note_answer(&command, code as u64));
            Value::small(code.into())
        })
    })
}
