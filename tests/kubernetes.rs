//! `dml allocate --kubernetes`: how objects are read, and what is said of bad ones.

mod common;
mod manifests;

use manifests::{asking, assert_says, node, placed, pod, run, workload};
use std::path::Path;

#[test]
fn the_example_shrinks_by_a_safe_plan() {
    let folder = Path::new(common::ROOT).join("examples/kubernetes");
    let report = common::scratch("kubernetes-report.html", "");
    let mut command = common::dml();
    command.args(["allocate", "--strict", "--minimize", "cost", "--plan", "-", "--report"]).arg(&report);
    command.arg("--prices").arg(folder.join("prices.csv")).arg("--kubernetes").arg(folder);
    let output = command.output().unwrap();
    assert_says(&output, 0, &["cost 0.29, lower bound 0.29: optimal", "1 Service"]);
    assert!(common::stdout(&output).starts_with("step,item,from,to\n1,"));
    let page = std::fs::read_to_string(report).unwrap();
    assert!(["Before", "After", "Plan", "Hosts that end empty"].iter().all(|title| page.contains(title)));
}

#[test]
fn requests_count_as_the_scheduler_counts_them() {
    let sidecar = "{name: s, restartPolicy: Always, resources: {limits: {cpu: 300m}}}";
    for (spec, need) in [
        (format!("initContainers: [{}]", asking("2")), "2"),
        (format!("initContainers: [{sidecar}]"), "1.3"),
        (format!("initContainers: [{sidecar}, {}], overhead: {{cpu: 0.25}}", asking("2")), "2.55"),
        (format!("initContainers: [{}, {sidecar}]", asking("2")), "2"),
        ("resources: {requests: {cpu: 15e-1}}".to_owned(), "1.5"),
    ] {
        let output = run("requests", &[node("a", "500m", ""), pod("p", "1", &spec)], &[]);
        assert_says(&output, 3, &[&format!("less than {need} cpu")]);
    }
}

#[test]
fn a_running_workload_is_not_counted_twice() {
    let owned = |object: String, kind: &str, owner: &str| {
        let reference = format!("metadata: {{ownerReferences: [{{kind: {kind}, name: {owner}}}], name");
        object.replacen("metadata: {name", &reference, 1)
    };
    let objects = [
        node("a", "9", ""),
        workload("Deployment", "web", "replicas: 2", "1", ""),
        owned(workload("ReplicaSet", "web-5d", "replicas: 2", "1", ""), "Deployment", "web"),
        owned(pod("web-5d-x", "1", "nodeName: a"), "ReplicaSet", "web-5d"),
        workload("StatefulSet", "db", "replicas: 2", "1", ""),
        pod("db-0", "1", "nodeName: a"),
        workload("Job", "sum", "parallelism: 5, completions: 3", "1", "") + "status: {succeeded: 2}\n",
        pod("done", "9", "") + "status: {phase: Succeeded}\n",
    ];
    assert_eq!(placed("workloads", &objects, &[]), "web-0,a web-5d-x,a db-1,a db-0,a sum-0,a");
}

#[test]
fn daemons_take_room_on_every_node_and_keep_none_in_use() {
    let objects = [
        node("a", "2", ""),
        node("b", "3", ""),
        workload("DaemonSet", "log", "", "1", ""),
        pod("p", "2", ""),
    ];
    assert_eq!(placed("daemons", &objects, &[]), "log-0,a log-1,b p,b");
    assert_eq!(placed("daemons", &objects, &["--minimize", "hosts"]), "log-1,b p,b");
}

#[test]
fn a_cordoned_node_keeps_its_pods_and_an_evicting_taint_does_not() {
    let objects = [
        node("a", "9", "spec: {unschedulable: true}"),
        node("b", "9", "spec: {taints: [{key: k, effect: NoExecute}]}"),
        node("c", "3", ""),
        pod("stays", "1", "nodeName: a"),
        pod("goes", "1", "nodeName: b"),
        pod("new", "1", ""),
    ];
    assert_eq!(placed("cordon", &objects, &[]), "stays,a goes,c new,c");
}

#[test]
fn volumes_and_host_ports_limit_the_nodes() {
    let term = "{matchExpressions: [{key: zone, operator: NotIn, values: [a]}]}";
    let port = "containers: [{ports: [{hostPort: 80}], ";
    let objects = [
        node("a", "9", ""),
        node("b", "1", ""),
        format!(
            "---\nkind: PersistentVolume\nmetadata: {{name: v}}\nspec: {{nodeAffinity: {{required: {{nodeSelectorTerms: [{term}]}}}}}}\n"
        ),
        "---\nkind: PersistentVolumeClaim\nmetadata: {name: data-db-0}\nspec: {volumeName: v}\n".to_owned(),
        workload("StatefulSet", "db", "volumeClaimTemplates: [{metadata: {name: data}}]", "1", ""),
        workload("Deployment", "web", "replicas: 2", "0", "").replace("containers: [{", port),
    ];
    assert_eq!(placed("volumes", &objects, &["--strict"]), "db-0,b web-0,a web-1,b");
}

#[test]
fn a_budget_that_allows_nothing_holds_its_pods() {
    let budget = "---\nkind: PodDisruptionBudget\nmetadata: {name: b}\nspec: {minAvailable: 100%, selector: {matchLabels: {app: db}}}\n";
    let objects = [
        node("a", "9", ""),
        node("b", "9", ""),
        pod("db-0", "1", "nodeName: a"),
        pod("x", "1", "nodeName: b"),
        pod("y", "1", "nodeName: b"),
        budget.to_owned(),
    ];
    assert_eq!(placed("budget", &objects, &["--minimize", "hosts", "--plan", "-"]), "1,x,b,a 2,y,b,a");
}

#[test]
fn a_pod_that_fits_nowhere_gets_a_reason_for_each_group_of_nodes() {
    let objects = [
        node("a1", "1", ""),
        node("a2", "1", ""),
        node("a3", "9", "spec: {taints: [{key: gpu, effect: NoSchedule}]}"),
        node("b", "9", ""),
        pod("p", "2", "nodeSelector: {zone: a}"),
    ];
    let reasons = ["2 nodes (a1 and a2): less than 2 cpu", "gpu:NoSchedule is not", "nodeSelector (zone=a)"];
    assert_says(&run("nowhere", &objects, &[]), 3, &reasons);
}

#[test]
fn bad_input_is_named_by_file_object_and_field() {
    let term = "{labelSelector: {matchExpressions: [{key: a, operator: Like}]}, topologyKey: zone}";
    let affinity =
        format!("affinity: {{podAffinity: {{requiredDuringSchedulingIgnoredDuringExecution: [{term}]}}}}");
    for (object, message) in [
        (pod("p", "2cores", ""), "Pod default/p: spec.containers[0].resources.requests.cpu is \"2cores\""),
        (pod("p", "1", &affinity), "labelSelector.matchExpressions[0].operator is \"Like\""),
        (pod("p", "{{ .Values.cpu }}", ""), "unrendered template"),
        (pod("p", "'{{ .Values.cpu }}'", ""), "unrendered template"),
    ] {
        assert_says(&run("bad", &[node("a", "1", ""), object], &[]), 2, &["kubernetes-bad.yaml", message]);
    }
}

#[test]
fn a_field_that_is_not_honoured_gets_a_warning() {
    let objects = [node("a", "1", ""), pod("p", "1", "schedulerName: other")];
    let message = "schedulerName is not honoured, in Pod default/p";
    assert_says(&run("unheeded", &objects, &[]), 0, &[message]);
    assert_says(&run("unheeded", &objects, &["--strict"]), 2, &[message]);
}
