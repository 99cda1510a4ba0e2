//! The job-shop example, against enumeration and on damaged files.

mod common;

use common::{Random, dml, scratch, stderr, stdout};
use std::process::Output;

type Job = Vec<(usize, u64)>;

fn solve(name: &str, instance: &str, flags: &[&str]) -> Output {
    dml()
        .args(["run", "examples/jobshop.dml"])
        .args(flags)
        .arg("--")
        .arg(scratch(name, instance))
        .output()
        .unwrap()
}

fn random_jobs(random: &mut Random, count: usize, machines: usize) -> (Vec<Job>, String) {
    let mut job = || {
        let mut order: Vec<usize> = (0..machines).collect();
        (1..machines).for_each(|at| order.swap(at, random.below(at + 1)));
        order.into_iter().map(|machine| (machine, random.below(30) as u64)).collect::<Job>()
    };
    let jobs: Vec<Job> = (0..count).map(|_| job()).collect();
    let line = |job: &Job| {
        job.iter().map(|(machine, length)| format!("{machine} {length} ")).collect::<String>() + "\n"
    };
    let text = format!("{count} {machines}\n{}", jobs.iter().map(line).collect::<String>());
    (jobs, text)
}

/// Tries every order in which the steps could be started.
fn shortest(jobs: &[Job], done: &[usize], job_ready: &[u64], machine_ready: &[u64]) -> u64 {
    let start_next = |job: usize| {
        let &(machine, length) = jobs[job].get(done[job])?;
        let (mut done, mut job_ready, mut machine_ready) =
            (done.to_vec(), job_ready.to_vec(), machine_ready.to_vec());
        done[job] += 1;
        if length > 0 {
            job_ready[job] = job_ready[job].max(machine_ready[machine]) + length;
            machine_ready[machine] = job_ready[job];
        }
        Some(shortest(jobs, &done, &job_ready, &machine_ready))
    };
    (0..jobs.len()).filter_map(start_next).min().unwrap_or_else(|| *job_ready.iter().max().unwrap())
}

#[test]
fn finds_the_optimum_that_enumeration_finds() {
    let mut random = Random(1);
    for _ in 0..12 {
        let (jobs, text) = random_jobs(&mut random, 3, 4);
        let optimum = shortest(&jobs, &[0; 3], &[0; 3], &[0; 4]);
        assert!(
            stdout(&solve("small.txt", &text, &[])).ends_with(&format!("makespan {optimum} (optimal)\n")),
            "{text}"
        );
    }
}

#[test]
fn a_stopped_search_does_not_claim_optimality() {
    let output = solve("large.txt", &random_jobs(&mut Random(2), 20, 20).1, &["--time-limit", "2"]);
    let gave_schedule = stdout(&output).lines().count() == 21 && output.status.success();
    assert!(gave_schedule || output.status.code() == Some(4), "{}", stderr(&output));
    assert!(!stdout(&output).contains("optimal"));
}

#[test]
fn a_damaged_instance_names_its_line() {
    for (text, message) in [
        ("# title\n2 2\n0 1 1 2\n1 x 0 2\n", ":4: expected a number, found \"x\""),
        ("2 2\n0 1 1\n1 1 0 2\n", ":2: expected 4 numbers"),
        ("2 2\n0 1 2 2\n1 1 0 2\n", ":2: there is no machine 2"),
        ("2 2\n0 1 1 2\n", ":2: expected 2 jobs, found 1"),
        ("", ":1: there is no instance"),
    ] {
        let output = solve("damaged.txt", text, &[]);
        assert_eq!(output.status.code(), Some(2));
        assert!(stderr(&output).contains(message), "{}", stderr(&output));
    }
}

#[test]
fn draws_a_bar_for_each_step() {
    let picture = scratch("schedule.svg", "");
    let command = ["run", "examples/jobshop.dml", "--", "examples/workshop.txt", "--svg"];
    assert!(dml().args(command).arg(&picture).output().unwrap().status.success());
    assert_eq!(std::fs::read_to_string(picture).unwrap().matches("<rect ").count(), 48);
}
