//! The modules of the machine form layers: each names only those below it.

use std::path::{Path, PathBuf};

/// From the ground up.
const MODULES: [&str; 27] = [
    "layer",
    "meter",
    "ration",
    "decimal",
    "fault",
    "output",
    "value",
    "outcome",
    "limits",
    "warnings",
    "heap",
    "term",
    "code",
    "space",
    "memory",
    "processor",
    "ask",
    "store",
    "dispatch",
    "spaces",
    "threads",
    "tell",
    "interpret",
    "packet",
    "workers",
    "collect",
    "machine",
];
/// These are given the whole machine.
const TOP_MODULES: [&str; 2] = ["primitives", "host"];
const MOST_FILES_NAMING_MACHINE: usize = 20;

/// The type of each layer, and its module.
const LAYERS: [(&str, &str); 9] = [
    ("Memory", "memory"),
    ("Processor", "processor"),
    ("Reader", "ask"),
    ("SpaceTree", "spaces"),
    ("Threads", "threads"),
    ("Teller", "tell"),
    ("Interpreter", "interpret"),
    ("Worker", "workers"),
    ("Store", "store"),
];

struct File {
    path: PathBuf,
    module: String,
    /// How many modules lie around its items.
    depth: usize,
    code: String,
}

fn files() -> Vec<File> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut waiting, mut files) = (vec![root.clone()], Vec::new());
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if !path.ends_with("lib.rs") {
            let name = path.strip_prefix(&root).unwrap().with_extension("");
            let parts: Vec<_> =
                name.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text
                .lines()
                .take_while(|&line| line != "mod tests {")
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect::<Vec<_>>()
                .join("\n");
            files.push(File { module: parts[0].to_owned(), depth: parts.len(), code, path });
        }
    }
    files
}

fn height(module: &str) -> Option<usize> {
    MODULES.iter().chain(&TOP_MODULES).position(|&known| known == module)
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
}

#[test]
fn imports_point_one_way() {
    for File { path, module, depth, code } in files() {
        let own = height(&module).unwrap_or_else(|| panic!("{module} has no place among the layers"));
        assert!(!code.contains(&"super::".repeat(depth)), "{} reaches the root by super", path.display());
        for rest in code.split("crate::").skip(1) {
            let paths = rest
                .strip_prefix('{')
                .map_or(vec![rest], |group| group.split('}').next().unwrap().split(',').collect());
            for named in paths.into_iter().map(first_word).filter(|word| !word.is_empty()) {
                // The root's exports would hide where a name comes from.
                let is_below = height(named).map_or(TOP_MODULES.contains(&&*module), |other| other <= own);
                assert!(is_below, "{} names crate::{named}", path.display());
            }
        }
    }
}

#[test]
fn each_layer_has_its_methods_in_its_own_module() {
    for File { path, module, code, .. } in files() {
        for (layer, home) in LAYERS.into_iter().filter(|_| !path.ends_with("space/reals.rs")) {
            assert!(
                module == home || !code.contains(&format!("impl {layer} ")),
                "{} adds to {layer}",
                path.display()
            );
        }
    }
}

#[test]
fn few_files_name_the_whole_machine() {
    let naming =
        files().into_iter().filter(|file| file.module != "primitives" && file.code.contains("Machine"));
    let naming: Vec<_> = naming.map(|file| file.path).collect();
    assert!(naming.len() <= MOST_FILES_NAMING_MACHINE, "{naming:?}");
}
