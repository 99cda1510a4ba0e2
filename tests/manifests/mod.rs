//! Small Kubernetes objects as YAML, and runs of the allocator on them.

use crate::common;
use std::process::Output;

pub fn node(name: &str, cpu: &str, rest: &str) -> String {
    let labels = format!("{{zone: {}}}", &name[..1]);
    let status = format!("{{allocatable: {{cpu: {cpu}, memory: 8Gi, pods: 9}}}}");
    format!("---\nkind: Node\nmetadata: {{name: {name}, labels: {labels}}}\nstatus: {status}\n{rest}\n")
}

pub fn asking(cpu: &str) -> String {
    format!("{{name: c, resources: {{requests: {{cpu: {cpu}}}}}}}")
}

pub fn pod(name: &str, cpu: &str, spec: &str) -> String {
    let metadata = format!("{{name: {name}, labels: {{app: {}}}}}", name.split('-').next().unwrap());
    format!("---\nkind: Pod\nmetadata: {metadata}\nspec: {{containers: [{}], {spec}}}\n", asking(cpu))
}

pub fn workload(kind: &str, name: &str, fields: &str, cpu: &str, spec: &str) -> String {
    let labels = format!("{{app: {name}}}");
    let template =
        format!("{{metadata: {{labels: {labels}}}, spec: {{containers: [{}], {spec}}}}}", asking(cpu));
    let spec = format!("{{selector: {{matchLabels: {labels}}}, template: {template}, {fields}}}");
    format!("---\nkind: {kind}\nmetadata: {{name: {name}}}\nspec: {spec}\n")
}

pub fn run(test: &str, objects: &[String], flags: &[&str]) -> Output {
    let path = common::scratch(&format!("kubernetes-{test}.yaml"), &objects.concat());
    common::dml().arg("allocate").args(flags).arg("--kubernetes").arg(path).output().unwrap()
}

#[track_caller]
pub fn placed(test: &str, objects: &[String], flags: &[&str]) -> String {
    let output = run(test, objects, flags);
    assert!(output.status.success(), "{}", common::stderr(&output));
    common::stdout(&output).replace("default/", "").lines().skip(1).collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn assert_says(output: &Output, status: i32, messages: &[&str]) {
    let said = common::stderr(output);
    assert_eq!(output.status.code(), Some(status), "{said}");
    assert!(messages.iter().all(|message| said.contains(message)), "{said}");
}
