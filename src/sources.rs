//! Where the compiler's input comes from: the user's files, the library and the host's functions.

use crate::host_function;
use dml_compiler::{File, Host};
use dml_stdlib::Library;
use dml_vm::Machine;
use std::fs;
use std::path::{Component, Path, PathBuf};

pub struct Sources<'a> {
    pub library: &'a Library,
    pub machine: &'a Machine,
}

pub fn read_file(path: &Path) -> Result<File, String> {
    let name = path.display().to_string();
    match fs::read(path) {
        Ok(bytes) => Ok(File { name, bytes }),
        Err(error) => Err(format!("cannot read {name}: {error}")),
    }
}

/// One spelling for a file however it is reached, so that the compiler can see a cycle of `use`.
fn tidy(path: &Path) -> PathBuf {
    if !path.components().any(|part| part == Component::ParentDir) {
        return path.components().filter(|part| *part != Component::CurDir).collect();
    }
    let full = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let here = std::env::current_dir().unwrap_or_default();
    full.strip_prefix(here).unwrap_or(&full).to_owned()
}

impl Host for Sources<'_> {
    fn used_file(&mut self, from: &str, path: &str) -> Result<File, String> {
        if !self.machine.config.file_access {
            return Err(String::from("this program has not been granted file access"));
        }
        read_file(&tidy(&Path::new(from).with_file_name(path)))
    }

    fn library_file(&mut self, name: &str) -> Option<File> {
        host_function::library_file(self.machine, name).or_else(|| {
            let (name, text) = self.library.provider(name)?;
            Some(File { name: name.to_owned(), bytes: text.into() })
        })
    }

    fn library_names(&mut self) -> Vec<String> {
        self.library.names()
    }

    fn primitive_arity(&mut self, name: &str) -> Option<usize> {
        self.machine.primitive_arity(name)
    }
}
