//! A runtime's errors as the exceptions of `python/dml/_errors.py`.

use dml::Fault;
use pyo3::{PyErr, import_exception};

import_exception!(dml._errors, Error);
import_exception!(dml._errors, CompileError);
import_exception!(dml._errors, ConversionError);
import_exception!(dml._errors, DeadlockError);
import_exception!(dml._errors, ExitError);
import_exception!(dml._errors, Interrupted);
import_exception!(dml._errors, MemoryLimitError);
import_exception!(dml._errors, TimeLimitError);
import_exception!(dml._errors, UncaughtError);

pub fn value_too_large() -> PyErr {
    MemoryLimitError::new_err("the value is larger than the memory limit")
}

pub fn memory_limit(bytes: usize, is_lost: bool) -> PyErr {
    let consequence = if is_lost { ", inside one operation; this runtime cannot be used again" } else { "" };
    MemoryLimitError::new_err(format!("stopped by the memory limit of {} MB{consequence}", bytes >> 20))
}

pub fn of_runtime(error: &dml::Error) -> PyErr {
    let report = error.to_string();
    match (error, error.fault()) {
        (dml::Error::Compile(_), _) => CompileError::new_err(report),
        (dml::Error::Convert(_), _) => ConversionError::new_err(report),
        (_, Some(Fault::Uncaught { exception, .. })) => UncaughtError::new_err((report, exception.clone())),
        (_, Some(Fault::Deadlock(_))) => DeadlockError::new_err(report),
        (_, Some(Fault::TimeLimit)) => TimeLimitError::new_err(report),
        (_, Some(Fault::Interrupted)) => Interrupted::new_err(report),
        // The later lines give advice about the command's flags.
        (_, Some(Fault::MemoryLimit)) => {
            MemoryLimitError::new_err(report.lines().take(1).collect::<String>())
        }
        (_, Some(Fault::Exit(status))) => ExitError::new_err((report, *status)),
        _ => Error::new_err(report),
    }
}
