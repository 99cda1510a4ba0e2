//! `dml explore`: runs a program, and writes its search trees as one HTML page.

use super::{program, terminal};
use crate::Error;
use clap::{Args, ValueHint};
use dml_fd::{Decision, Relation};
use dml_vm::Config;
use dml_vm::explore::{Course, Node, SearchTree};
use serde_json::{Value, json};
use std::path::PathBuf;

const PAGE: &str = include_str!("page.html");
const SCRIPT: &str = concat!(include_str!("page.js"), include_str!("course.js"));

#[derive(Args)]
pub struct Arguments {
    /// Source files, in order
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The page to write [default: the last file's name with .html, in the current folder]
    #[arg(short, long, value_name = "PAGE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// What CommandLine.arguments () gives
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<String>,
}

pub fn run(Arguments { files, output, arguments }: Arguments, config: Config) -> Result<(), Error> {
    let name = PathBuf::from(files.last().and_then(|file| file.file_name()).unwrap_or_default());
    let path = output.unwrap_or_else(|| name.with_added_extension("html"));
    // Only this machine's spaces are recorded, so a parallel search must stay on it.
    program::supervise(Config { arguments, workers: 1, ..config }, |runtime| {
        let compiled = runtime.compile_files(&files)?;
        terminal::warn(&compiled.warnings);
        runtime.machine().record_search();
        // A search that was stopped, or that raised, is worth looking at too.
        let outcome = runtime.run(compiled.units);
        if let Some(tree) = runtime.machine().take_search_tree() {
            std::fs::write(&path, page(&name.to_string_lossy(), &tree))
                .map_err(|error| Error::Usage(format!("cannot write {}: {error}", path.display())))?;
            terminal::note(&format!("wrote {} with {} nodes\n", path.display(), tree.nodes.len()));
        }
        outcome
    })
}

fn page(title: &str, tree: &SearchTree) -> String {
    let column = |cell: &dyn Fn(&Node) -> Value| tree.nodes.iter().map(cell).collect::<Value>();
    let data = json!({
        "title": title,
        "dropped": tree.dropped,
        "domains": tree.domains,
        "parent": column(&|node| node.parent.map_or(json!(-1), Value::from)),
        "alternative": column(&|node| node.alternative.into()),
        "verdict": column(&|node| (node.verdict as u8).into()),
        "decision": column(&|node| node.decision.map_or(Value::Null, describe)),
        "names": names(tree),
        "courses": tree.courses.values().map(course).collect::<Value>(),
        "microseconds": column(&|node| (node.time.as_micros() as u64).into()),
        "objective": column(&|node| node.objective.map_or(String::new(), |value| value.to_string()).into()),
        "changes": column(&|node| changes(tree, node)),
    });
    // With no `<` in it, no text of the user's can end the script.
    PAGE.replace("/*script*/", SCRIPT).replace("/*data*/", &data.to_string().replace('<', "\\u003c"))
}

/// The variable's number, and what is said of it.
fn describe(Decision { var, relation, value }: Decision) -> Value {
    let symbol = match relation {
        Relation::Eq => '=',
        Relation::Ne => '≠',
        Relation::Le => '≤',
        Relation::Ge => '≥',
    };
    json!([var.0, format!("{symbol} {value}").replace('-', "~")])
}

/// For each node that has any, the names of variables by their numbers.
fn names(tree: &SearchTree) -> Value {
    let naming = tree.nodes.iter().enumerate().filter(|(_, node)| !node.names.is_empty());
    Value::Object(naming.map(|(number, node)| (number.to_string(), json!(node.names))).collect())
}

fn course(course: &Course) -> Value {
    let moves = course.moves.iter().map(|step| {
        json!({
            "seconds": step.time.as_secs_f64(),
            "kind": if step.is_solution { "cost" } else { "bound" },
            "value": step.value,
            "by": step.strategy,
        })
    });
    json!({
        "moves": moves.collect::<Value>(),
        "dropped": course.dropped,
        "status": course.ending.as_ref().map(|(status, _)| status),
        "seconds": course.ending.as_ref().map(|(_, time)| time.as_secs_f64()),
    })
}

/// The variables whose domains differ from the parent's, each followed by its domain.
fn changes(tree: &SearchTree, node: &Node) -> Value {
    let before = node.parent.map_or(&[][..], |parent| &tree.nodes[parent].domains);
    let changed = node.domains.iter().enumerate().filter(|&(at, entry)| before.get(at) != Some(entry));
    changed.flat_map(|(_, &(variable, domain))| [variable, domain]).collect()
}
