//! Reads a folder of library source. The build script uses this too.

use std::path::Path;
use std::{fs, io};

/// The name and text of each source file under `root`, in the order of their names.
pub fn read_sources(root: &Path) -> io::Result<Vec<(String, String)>> {
    let mut sources = Vec::new();
    let mut folders = vec![(root.to_owned(), String::from("stdlib"))];
    while let Some((folder, prefix)) = folders.pop() {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let path = entry.path();
            let name = format!("{prefix}/{}", entry.file_name().to_string_lossy());
            if entry.file_type()?.is_dir() {
                folders.push((path, name));
            } else if path.extension().is_some_and(|extension| extension == "dml" || extension == "sml") {
                sources.push((name, fs::read_to_string(path)?));
            }
        }
    }
    sources.sort();
    Ok(sources)
}
