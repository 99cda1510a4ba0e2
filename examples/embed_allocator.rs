//! Places services on as few hosts as possible, with DML's allocator inside a Rust program.
//!
//! `cargo run --example embed_allocator`

use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Each host and item has one amount for each resource.
#[derive(Serialize)]
struct Problem {
    resources: Vec<&'static str>,
    hosts: Vec<(&'static str, Vec<u32>)>,
    items: Vec<(&'static str, Vec<u32>)>,
    rules: Vec<Rule>,
}

#[derive(Serialize)]
enum Rule {
    Together(Vec<&'static str>),
    Apart(Vec<&'static str>),
}

#[derive(Serialize)]
enum Goal {
    Hosts,
}

#[derive(Deserialize)]
enum Answer {
    Placed { hosts: Vec<String>, cost: u32 },
    Impossible(String),
    Unknown,
}

fn problem() -> Problem {
    Problem {
        resources: vec!["cores", "memory"],
        hosts: ["ash", "birch", "cedar", "elm"].map(|name| (name, vec![8, 32])).into(),
        items: vec![
            ("database", vec![4, 24]),
            ("replica", vec![4, 24]),
            ("web", vec![3, 2]),
            ("cache", vec![1, 6]),
            ("mail", vec![2, 8]),
        ],
        rules: vec![Rule::Apart(vec!["database", "replica"]), Rule::Together(vec!["web", "cache"])],
    }
}

fn solve(problem: &Problem) -> Result<Answer, dml::Error> {
    let mut runtime =
        dml::Runtime::builder().time_limit(Duration::from_secs(30)).memory_limit(256 << 20).build();
    let seconds_to_improve = 5.0;
    runtime.call("Allocate.solve", &(problem, Goal::Hosts, seconds_to_improve))
}

fn main() -> Result<(), dml::Error> {
    let problem = problem();
    match solve(&problem)? {
        Answer::Placed { hosts, cost } => {
            for ((item, _), host) in problem.items.iter().zip(hosts) {
                println!("{item} runs on {host}");
            }
            println!("{cost} hosts in use");
        }
        Answer::Impossible(reason) => println!("there is no placement: {reason}"),
        Answer::Unknown => println!("no placement was found in time"),
    }
    Ok(())
}

#[test]
fn two_hosts_are_enough() {
    let Ok(Answer::Placed { hosts, cost: 2 }) = solve(&problem()) else {
        panic!("no placement on two hosts")
    };
    assert!(hosts[0] != hosts[1] && hosts[2] == hosts[3]);
}
