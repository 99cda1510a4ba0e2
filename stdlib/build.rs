//! Embeds every file under `dml/`, so that the binary needs nothing beside it.

#[path = "src/folder.rs"]
mod folder;

use std::fmt::Write;
use std::path::Path;
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=dml");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("dml");
    let mut table = String::from("&[\n");
    for (name, text) in folder::read_sources(&root)? {
        // The first line is stored apart, so that indexing does not page in the whole library.
        let header = text.lines().next().unwrap_or("");
        writeln!(table, "    ({name:?}, {header:?}, {text:?}),")?;
    }
    table.push_str("]\n");
    fs::write(Path::new(&env::var("OUT_DIR")?).join("embedded.rs"), table)?;
    Ok(())
}
