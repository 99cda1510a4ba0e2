//! What the compiler asks of the program around it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Standard ML '97, in which DML's keywords are ordinary names.
    Sml,
    Dml,
}

impl Dialect {
    /// `.sml`, `.sig` and `.fun` files are SML, and everything else is DML.
    pub fn of_file(name: &str) -> Dialect {
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        let is_sml = ["sml", "sig", "fun"].iter().any(|known| extension.eq_ignore_ascii_case(known));
        if is_sml { Dialect::Sml } else { Dialect::Dml }
    }
}

/// A source file, in any encoding that [`decode_text`](crate::decode_text) reads.
#[derive(Clone, Debug)]
pub struct File {
    /// Shown in messages. It identifies the file, and gives its [`Dialect`].
    pub name: String,
    pub bytes: Vec<u8>,
}

pub trait Host {
    /// The file that `use "path"` means in the file named `from`, or why it cannot be read.
    fn used_file(&mut self, from: &str, path: &str) -> Result<File, String>;

    /// The library file whose first line provides this name.
    fn library_file(&mut self, name: &str) -> Option<File>;

    /// Every name that the library provides. Asked only for suggestions and completion.
    fn library_names(&mut self) -> Vec<String>;

    /// How many arguments the machine's primitive of this name takes.
    fn primitive_arity(&mut self, name: &str) -> Option<usize>;
}

/// The names in a library file's first line, `(* provides: List hd tl *)`.
pub fn provided_names(text: &str) -> impl Iterator<Item = &str> {
    let line = text.lines().next().unwrap_or("").trim();
    let names = line.strip_prefix("(* provides:").and_then(|rest| rest.strip_suffix("*)"));
    names.unwrap_or("").split_whitespace()
}
