//! The flexible job shop example, against enumeration and on damaged files.

mod common;

use common::{Random, dml, scratch, stderr, stdout};
use std::process::Output;

const MACHINES: usize = 3;

/// For each step, its machines with their times.
type Job = Vec<Vec<(usize, u64)>>;

fn solve(name: &str, instance: &str) -> Output {
    dml().args(["run", "examples/flexible-jobshop.dml", "--"]).arg(scratch(name, instance)).output().unwrap()
}

fn random_job(random: &mut Random) -> Job {
    let mut step = || {
        let (first, count) = (random.below(MACHINES), 1 + random.below(2));
        (0..count).map(|way| ((first + way) % MACHINES, 1 + random.below(9) as u64)).collect()
    };
    vec![step(), step()]
}

fn line(job: &Job) -> String {
    let way = |(machine, time): &(usize, u64)| format!(" {machine} {time}");
    let steps = job.iter().map(|step| format!(" {}{}", step.len(), step.iter().map(way).collect::<String>()));
    format!("{}{}\n", job.len(), steps.collect::<String>())
}

/// Tries every order in which the steps could be started, on each of their machines.
fn shortest(jobs: &[Job], progress: &[(usize, u64)], free: [u64; MACHINES]) -> u64 {
    let mut ends = Vec::new();
    for (job, &(done, ready)) in progress.iter().enumerate() {
        for &(machine, time) in jobs[job].get(done).into_iter().flatten() {
            let (mut progress, mut free) = (progress.to_vec(), free);
            free[machine] = ready.max(free[machine]) + time;
            progress[job] = (done + 1, free[machine]);
            ends.push(shortest(jobs, &progress, free));
        }
    }
    ends.into_iter().min().unwrap_or(free.into_iter().max().unwrap())
}

#[test]
fn the_makespan_is_the_least_there_is() {
    let mut random = Random(17);
    for round in 0..6 {
        let jobs: Vec<Job> = (0..4).map(|_| random_job(&mut random)).collect();
        let text = format!("4 {MACHINES} 1.5\n{}", jobs.iter().map(line).collect::<String>());
        let output = stdout(&solve(&format!("flexible-{round}.txt"), &text));
        let expected = format!("makespan {} (optimal)\n", shortest(&jobs, &[(0, 0); 4], [0; MACHINES]));
        assert!(output.ends_with(&expected), "{text}\n{output}");
    }
}

#[test]
fn a_damaged_file_is_named_with_its_line() {
    let cases = [
        ("", ":1: there is no instance"),
        ("2\n", ":1: expected the numbers of jobs and of machines"),
        ("2 2\n\n1 1 0 3\n", ":3: expected 2 jobs, found 1"),
        ("1 2\n1 1 2 3\n", ":2: there is no machine 2"),
        ("1 2\n1 1 0 -3\n", ":2: expected a number, found \"-3\""),
        ("1 2\n999999999 1 0\n", ":2: the line ends where a time should be"),
        ("1 2\n1 0\n", ":2: a step has no machine"),
        ("1 2\n1 1 0 3 4\n", ":2: the line goes on after the last step"),
    ];
    for (number, (text, message)) in cases.into_iter().enumerate() {
        let output = solve(&format!("flexible-damaged-{number}.txt"), text);
        assert_eq!(output.status.code(), Some(2), "{text}");
        assert!(stderr(&output).contains(message), "{text}: {}", stderr(&output));
    }
}
