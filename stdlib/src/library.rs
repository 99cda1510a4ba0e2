//! Finds the library file that provides a name.

use crate::folder::read_sources;
use dml_compiler::provided_names;
use std::path::Path;
use std::sync::OnceLock;
use std::{env, io};

/// A file's name, its first line and its text.
type Entry = (&'static str, &'static str, &'static str);

static EMBEDDED: &[Entry] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// The source of the standard library, indexed by the names that each file provides.
#[derive(Clone, Debug)]
pub struct Library {
    /// Sorted by name.
    index: Vec<(&'static str, &'static Entry)>,
}

impl Library {
    /// The library in the folder that `DML_LIBRARY` names, and otherwise the embedded one.
    ///
    /// A folder that cannot be read is reported on stderr, and the embedded library is used.
    pub fn new() -> Library {
        static CHOSEN: OnceLock<Option<Vec<Entry>>> = OnceLock::new();
        let chosen = CHOSEN.get_or_init(|| {
            let folder = env::var_os("DML_LIBRARY").filter(|folder| !folder.is_empty())?;
            read_entries(Path::new(&folder))
                .inspect_err(|error| eprintln!("warning: ignoring DML_LIBRARY={}: {error}", folder.display()))
                .ok()
        });
        Library::of(chosen.as_deref().unwrap_or(EMBEDDED))
    }

    fn of(entries: &'static [Entry]) -> Library {
        let names = |entry: &'static Entry| provided_names(entry.1).map(move |name| (name, entry));
        let mut index: Vec<_> = entries.iter().flat_map(names).collect();
        index.sort_by_key(|&(name, _)| name);
        Library { index }
    }

    /// The name and text of the file whose first line provides `name`.
    pub fn provider(&self, name: &str) -> Option<(&'static str, &'static str)> {
        let position = self.index.binary_search_by_key(&name, |&(provided, _)| provided).ok()?;
        let &(file, _, text) = self.index[position].1;
        Some((file, text))
    }

    /// Every provided name, in order.
    pub fn names(&self) -> Vec<String> {
        self.index.iter().map(|&(name, _)| name.to_owned()).collect()
    }
}

impl Default for Library {
    fn default() -> Library {
        Library::new()
    }
}

/// The files are read once and kept for the life of the process, like the embedded ones.
fn read_entries(folder: &Path) -> io::Result<Vec<Entry>> {
    let entry = |(name, text): (String, String)| -> Entry {
        let text: &'static str = text.leak();
        (name.leak(), text.lines().next().unwrap_or(""), text)
    };
    Ok(read_sources(folder)?.into_iter().map(entry).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_provides_names_of_its_own() {
        for (file, header, _) in EMBEDDED {
            assert!(provided_names(header).next().is_some(), "{file} provides nothing");
        }
        for pair in Library::of(EMBEDDED).index.windows(2) {
            let ((name, first), (next, second)) = (pair[0], pair[1]);
            assert_ne!(name, next, "both {} and {} provide it", first.0, second.0);
        }
    }

    #[test]
    fn a_name_leads_to_its_file() {
        let library = Library::of(&[("a.sml", "(* provides: B a *)", "text"), ("b.sml", "", "")]);
        assert_eq!(library.provider("B"), Some(("a.sml", "text")));
        assert_eq!(library.provider("b"), None);
        assert_eq!(library.names(), ["B", "a"]);
    }
}
