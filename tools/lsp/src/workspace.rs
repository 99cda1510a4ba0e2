//! The open documents, and what the compiler and the type checker make of one.

use crate::text::Text;
use crate::{Surroundings, uri};
use dml_compiler::bytecode::{Source, Span};
use dml_compiler::tree::{Mended, Symbols, Tree, mend};
use dml_compiler::{Diagnostic, Diagnostics, Dialect, File, Host, Session};
use dml_types::{Analyser, Analysis, Occurrence, Wanted};
use lsp_types::{Location, Uri};
use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::Path;

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: Option<i32>,
    pub text: Text,
    pub line_end: &'static str,
    pub is_configuration: bool,
}

pub struct Workspace<'a> {
    /// By name.
    pub documents: BTreeMap<String, Document>,
    pub surroundings: Surroundings<'a>,
    pub checks_types: bool,
    analyser: Analyser,
}

/// A document's text, mended if it does not parse.
pub struct Reading {
    pub name: String,
    pub mended: Mended,
    pub syntax_errors: Vec<Diagnostic>,
}

/// Part of a file, in the bytes of its text as the user has it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: String,
    pub start: usize,
    pub end: usize,
    pub is_library: bool,
}

/// The analysis of one document.
pub struct Snapshot {
    pub reading: Reading,
    pub analysis: Analysis,
}

impl Reading {
    pub fn new(name: &str, text: &str) -> Reading {
        let dialect = Dialect::of_file(name);
        let syntax_errors =
            Tree::parse(text.into(), 0, dialect, &mut Symbols::default()).err().unwrap_or_default();
        let mended = if syntax_errors.is_empty() { Mended::unchanged(text) } else { mend(text, dialect) };
        Reading { name: name.to_owned(), mended, syntax_errors }
    }

    fn file(&self) -> [File; 1] {
        [File { name: self.name.clone(), bytes: self.mended.text.clone().into() }]
    }

    pub fn original(&self, bytes: Range<usize>) -> Range<usize> {
        self.mended.original(bytes.start)..self.mended.original(bytes.end)
    }

    /// The document is the first of the sources.
    pub fn place(&self, span: Span, sources: &[Source]) -> Place {
        let (source, bytes) = (&sources[span.source as usize], span.start as usize..span.end as usize);
        let Range { start, end } = if span.source == 0 { self.original(bytes) } else { bytes };
        Place { file: source.name.clone(), start, end, is_library: source.is_library }
    }
}

impl Snapshot {
    pub fn sources(&self) -> &[Source] {
        &self.analysis.diagnostics.sources
    }

    pub fn place(&self, span: Span) -> Place {
        self.reading.place(span, self.sources())
    }

    /// The name at this byte of the document. Of two that touch, it is the second.
    pub fn occurrence_at(&self, offset: usize) -> Option<Occurrence> {
        let offset = self.reading.mended.position(offset) as u32;
        let contains =
            |it: &&Occurrence| it.place.source == 0 && (it.place.start..=it.place.end).contains(&offset);
        self.analysis.occurrences.iter().rfind(contains).copied()
    }
}

impl<'a> Workspace<'a> {
    pub fn new(surroundings: Surroundings<'a>) -> Workspace<'a> {
        Workspace {
            documents: BTreeMap::new(),
            surroundings,
            checks_types: true,
            analyser: Analyser::default(),
        }
    }

    /// An open document that is a program.
    pub fn program(&self, uri: &Uri) -> Option<(String, Text)> {
        let name = uri::name_of(uri);
        let text = self.documents.get(&name).filter(|it| !it.is_configuration)?.text.clone();
        Some((name, text))
    }

    pub fn compile(&mut self, reading: &Reading) -> Diagnostics {
        Session::check(
            &mut Files { library: self.surroundings.library, documents: &self.documents },
            &reading.file(),
        )
    }

    /// A byte that is asked about is one of the text before mending.
    pub fn analyse(&mut self, reading: Reading, wanted: Wanted) -> Snapshot {
        let wanted = if let Wanted::NameAt(at) = wanted {
            Wanted::NameAt(reading.mended.position(at))
        } else {
            wanted
        };
        let mut files = Files { library: self.surroundings.library, documents: &self.documents };
        Snapshot { analysis: self.analyser.run(&mut files, &reading.file(), wanted), reading }
    }

    pub fn snapshot(&mut self, name: &str, text: &Text, wanted: Wanted) -> Snapshot {
        self.analyse(Reading::new(name, &text.for_compiler()), wanted)
    }

    /// The text of a file that is open, or else is among the sources.
    pub fn text_of(&self, file: &str, sources: &[Source]) -> Option<Text> {
        let open = self.documents.get(file).map(|document| document.text.clone());
        open.or_else(|| {
            sources.iter().find(|source| source.name == file).map(|source| Text::new(&source.text))
        })
    }

    pub fn uri_of(&self, file: &str) -> Option<Uri> {
        self.documents.get(file).map(|document| document.uri.clone()).or_else(|| uri::of_path(file))
    }

    /// A place in the library is shown in a copy of its file.
    pub fn location(&self, place: &Place, sources: &[Source]) -> Option<Location> {
        let text = self.text_of(&place.file, sources)?;
        let uri = match place.is_library {
            true => uri::of_path(&self.write_out(&place.file, &text.content)?),
            false => self.uri_of(&place.file),
        };
        Some(Location::new(uri?, text.range(place.start..place.end)))
    }

    fn write_out(&self, name: &str, content: &str) -> Option<String> {
        let path = self.surroundings.library_folder.join(name);
        if !fs::read(&path).is_ok_and(|old| old == content.as_bytes()) {
            fs::create_dir_all(path.parent()?).and_then(|()| fs::write(&path, content)).ok()?;
        }
        Some(path.display().to_string())
    }
}

/// The compiler's view of the files: an open document hides what is saved.
struct Files<'f> {
    library: &'f mut dyn Host,
    documents: &'f BTreeMap<String, Document>,
}

impl Host for Files<'_> {
    fn used_file(&mut self, from: &str, path: &str) -> Result<File, String> {
        let name = uri::tidy(&Path::new(from).with_file_name(path));
        let bytes = match self.documents.get(&name) {
            Some(document) => document.text.for_compiler().into(),
            // A device or a pipe might never end, or be the server's own input.
            None if fs::metadata(&name).is_ok_and(|it| !it.is_file()) => {
                return Err(format!("{name} is not a plain file"));
            }
            None => fs::read(&name).map_err(|error| format!("cannot read {name}: {error}"))?,
        };
        Ok(File { name, bytes })
    }

    fn library_file(&mut self, name: &str) -> Option<File> {
        self.library.library_file(name)
    }

    fn library_names(&mut self) -> Vec<String> {
        self.library.library_names()
    }

    fn primitive_arity(&mut self, name: &str) -> Option<usize> {
        self.library.primitive_arity(name)
    }
}
