//! A host with a few files in memory.

use crate::verify::verify;
use dml_compiler::bytecode::Unit;
use dml_compiler::{Compiled, Diagnostics, File, Host, Session, disassemble, provided_names};

const FILES: &[(&str, &str)] = &[
    (
        "list.sml",
        "(* provides: List map length *)
         structure List = struct
           fun foldl f sum [] = sum | foldl f sum (x :: rest) = foldl f (f (x, sum)) rest
           fun map f [] = [] | map f (x :: rest) = f x :: map f rest
           fun length items = foldl (fn (_, count) => count + 1) 0 items
           fun filter keep = foldl (fn (x, kept) => if keep x then x :: kept else kept) []
         end
         val unprovided = 1
         open List",
    ),
    (
        "print.sml",
        "(* provides: print sub *)\nval print = _primitive \"print\" val sub = _primitive \"Array.sub\"",
    ),
    ("colour.sml", "(* provides: Red green *)\ndatatype colour = Red | green"),
    (
        "wish.sml",
        "(* provides: Hierarchy *)\nstructure Hierarchy = struct val prefer = _primitive \"Array.sub\" end",
    ),
    ("hen.sml", "(* provides: hen *)\nval hen = egg"),
    ("egg.sml", "(* provides: egg *)\nval egg = hen"),
    ("nosy.sml", "(* provides: nosy *)\nval nosy = secret"),
    ("part.sml", "val thread = 7 val part = thread"),
    ("self.dml", "use \"self.dml\""),
];

pub struct Memory;

pub fn file(name: &str, text: &str) -> File {
    File { name: name.to_owned(), bytes: text.into() }
}

impl Host for Memory {
    fn used_file(&mut self, _from: &str, path: &str) -> Result<File, String> {
        let found = FILES.iter().find(|(name, _)| *name == path);
        found.map(|(name, text)| file(name, text)).ok_or_else(|| "no such file".to_owned())
    }

    fn library_file(&mut self, wanted: &str) -> Option<File> {
        let found = FILES.iter().find(|(_, text)| provided_names(text).any(|name| name == wanted));
        found.map(|(name, text)| file(name, text))
    }

    fn library_names(&mut self) -> Vec<String> {
        FILES.iter().flat_map(|(_, text)| provided_names(text)).map(str::to_owned).collect()
    }

    fn primitive_arity(&mut self, name: &str) -> Option<usize> {
        [("print", 1), ("Array.sub", 2)].iter().find(|(known, _)| *known == name).map(|(_, arity)| *arity)
    }
}

/// Compiles a whole program, and checks that its code keeps the machine's rules.
pub fn compile_file(file: File) -> Result<Compiled, Diagnostics> {
    let compiled = Session::new().compile_program(&mut Memory, &[file])?;
    verify(&compiled.units);
    Ok(compiled)
}

pub fn compile(text: &str) -> Result<Compiled, Diagnostics> {
    compile_file(file("test.dml", text))
}

pub fn units(text: &str) -> Vec<Unit> {
    compile(text).unwrap_or_else(|errors| panic!("{}", errors.render(false))).units
}

/// The code of the last unit, without source positions.
pub fn listing(units: &[Unit]) -> String {
    let (last, earlier) = units.split_last().unwrap();
    disassemble(last, earlier)
        .lines()
        .flat_map(|line| [line.split(" ; ").next().unwrap().trim_end(), "\n"])
        .collect()
}
