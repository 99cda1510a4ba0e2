//! `dml allocate --kubernetes` in the corners of the scheduler's rules.

mod common;
mod manifests;

use manifests::{assert_says, node, placed, pod, run, workload};

const REQUIRED: &str = "requiredDuringSchedulingIgnoredDuringExecution";
const ZONE: &str = "topology.kubernetes.io/zone";
const OLD_ZONE: &str = "failure-domain.beta.kubernetes.io/zone";

fn labelled(object: String, labels: &str) -> String {
    object.replacen("labels: {", &format!("labels: {{{labels}, "), 1)
}

fn object(kind: &str, metadata: &str, spec: &str) -> String {
    format!("---\nkind: {kind}\nmetadata: {{{metadata}}}\nspec: {{{spec}}}\n")
}

fn needing(term: &str) -> String {
    format!("affinity: {{nodeAffinity: {{{REQUIRED}: {{nodeSelectorTerms: [{term}]}}}}}}")
}

fn relating(kind: &str, app: &str) -> String {
    let term = format!("{{labelSelector: {{matchLabels: {{app: {app}}}}}, topologyKey: zone}}");
    format!("affinity: {{{kind}: {{{REQUIRED}: [{term}]}}}}")
}

fn seeking(app: &str) -> String {
    relating("podAffinity", app)
}

fn spreading(fields: &str) -> String {
    format!("topologySpreadConstraints: [{{maxSkew: 1, topologyKey: zone, {fields}}}]")
}

/// A volume that is bound to the claim of the same name.
fn volume(name: &str, labels: &str, spec: &str) -> String {
    let claim = format!("claimRef: {{namespace: default, name: {name}}}, {spec}");
    object("PersistentVolume", &format!("name: {name}, labels: {{{labels}}}"), &claim)
}

fn mounting(claim: &str) -> String {
    format!("volumes: [{{name: v, persistentVolumeClaim: {{claimName: {claim}}}}}]")
}

fn with_port(object: String, port: &str) -> String {
    object.replace("containers: [{", &format!("containers: [{{ports: [{{{port}}}], "))
}

#[test]
fn requests_are_rounded_defaulted_and_resized_as_kubernetes_does() {
    let tiny = "{name: s, restartPolicy: Always, resources: {requests: {cpu: 100u}}}";
    let held = "resources: {requests: {cpu: 2}}";
    let infeasible = "conditions: [{type: PodResizePending, reason: Infeasible}]";
    let pages = |amount| format!("resources: {{limits: {{hugepages-2Mi: {amount}}}}}");
    let objects = [
        node("a", "500m", ""),
        pod("rounded", "1", &format!("initContainers: [{tiny}, {tiny}]")),
        pod("shrinking", "1", "resources: {requests: {cpu: 1}}")
            + "status: {resources: {requests: {cpu: 3}}}\n",
        pod("refused", "9", "")
            + &format!("status: {{{infeasible}, containerStatuses: [{{name: c, {held}}}]}}\n"),
        pod("paged", "0", &format!("{}, initContainers: [{{{}}}]", pages("8Mi"), pages("2Mi"))),
    ];
    let needs =
        [("rounded", "1.002 cpu"), ("shrinking", "3 cpu"), ("refused", "2 cpu"), ("paged", "8Mi huge")];
    let output = run("resized", &objects, &[]);
    for (name, need) in needs {
        assert_says(&output, 3, &[&format!("{name}:\n  1 node (a): less than {need}")]);
    }
}

#[test]
fn only_whole_numbers_are_compared() {
    let term = "{matchExpressions: [{key: size, operator: Gt, values: ['4']}]}";
    let affinity = needing(term);
    let objects = [
        labelled(node("a", "9", ""), "size: 5-1"),
        labelled(node("b", "9", ""), "size: '9223372036854775808'"),
        labelled(node("c", "9", "spec: {taints: [{key: k, value: '05', effect: NoSchedule}]}"), "size: '5'"),
        pod("p", "1", &format!("{affinity}, tolerations: [{{key: k, operator: Gt, value: '4'}}]")),
    ];
    assert_says(&run("numbers", &objects, &[]), 3, &["(a and b): no match", "k=05:NoSchedule is not"]);
}

#[test]
fn a_field_selector_takes_one_name() {
    let term = "{matchFields: [{key: metadata.name, operator: In, values: [a, b]}]}";
    let objects = [node("a", "9", ""), pod("p", "1", &needing(term))];
    assert_says(&run("fields", &objects, &[]), 2, &["matchFields[0].values is a list, not one name"]);
}

#[test]
fn a_toleration_that_expires_keeps_no_pod_on_its_node() {
    let tolerating = |rest| format!("nodeName: a, tolerations: [{{key: k, operator: Exists, {rest}}}]");
    let objects = [
        node("a", "9", "spec: {taints: [{key: k, effect: NoExecute}]}"),
        node("b", "9", ""),
        pod("goes", "1", &tolerating("effect: NoExecute, tolerationSeconds: 300")),
        pod("stays", "1", &tolerating("effect: NoExecute")),
    ];
    assert_eq!(placed("expiry", &objects, &[]), "goes,b stays,a");
}

#[test]
fn a_pod_needs_its_system_and_the_node_that_its_template_names() {
    let objects = [
        labelled(node("a", "9", ""), "kubernetes.io/os: linux"),
        labelled(node("b", "9", ""), "kubernetes.io/os: windows"),
        workload("Deployment", "web", "", "1", "nodeName: a"),
        pod("web-x", "1", "nodeName: a"),
        pod("win", "1", "os: {name: windows}"),
    ];
    assert_eq!(placed("named", &objects, &["--minimize", "hosts"]), "web-x,a win,b");
}

#[test]
fn on_the_hosts_network_a_port_of_zero_is_the_containers() {
    let web = workload("Deployment", "web", "replicas: 2", "1", "hostNetwork: true");
    let objects = [node("a", "9", ""), with_port(web, "containerPort: 80, hostPort: 0")];
    assert_says(&run("network", &objects, &[]), 3, &["no placement exists"]);
}

#[test]
fn a_terminating_pod_is_replaced() {
    let leaving = pod("web-x", "1", "nodeName: a").replace("labels:", "deletionTimestamp: now, labels:");
    let objects = [node("a", "1", ""), workload("Deployment", "web", "", "1", ""), leaving];
    let output = run("terminating", &objects, &[]);
    assert_says(&output, 0, &["terminating", "default/web-x"]);
    assert_eq!(common::stdout(&output), "item,host\ndefault/web-0,a\n");
}

#[test]
fn an_empty_selector_counts_no_pod_for_a_spread() {
    let web = workload("Deployment", "web", "replicas: 2", "1", &spreading("labelSelector: {}"));
    assert_eq!(placed("empty", &[node("a", "9", ""), node("b", "0", ""), web], &[]), "web-0,a web-1,a");
}

#[test]
fn each_revision_is_spread_by_itself() {
    let spread = spreading("labelSelector: {matchLabels: {app: web}}, matchLabelKeys: [pod-template-hash]");
    let old = |name| labelled(pod(name, "0", "nodeName: b"), "pod-template-hash: old");
    let new = workload("Deployment", "web", "replicas: 2", "1", &spread).replace("name: web", "name: next");
    let objects = [node("a", "9", ""), node("b", "0", ""), old("web-x"), old("web-y"), new];
    assert_says(&run("revisions", &objects, &[]), 3, &["no placement exists"]);
}

#[test]
fn a_stateful_pod_has_its_index_as_a_label() {
    let near_second = seeking("x").replace("app: x", "apps.kubernetes.io/pod-index: '1'");
    let set = workload("StatefulSet", "db", "replicas: 2", "1", "");
    let objects = [node("a", "9", ""), set, pod("p", "1", &near_second)];
    assert_eq!(placed("index", &objects, &[]), "db-0,a db-1,a p,a");
}

#[test]
fn new_pods_that_seek_each_other_cannot_start() {
    let objects = [node("a", "9", ""), pod("x", "1", &seeking("y")), pod("y", "1", &seeking("x"))];
    assert_says(&run("circle", &objects, &[]), 3, &["none can start first"]);
}

#[test]
fn new_pods_cannot_open_a_zone_beside_those_that_run() {
    let objects = [
        node("a", "1", ""),
        node("b", "2", ""),
        pod("web-x", "1", "nodeName: a, nodeSelector: {zone: a}"),
        pod("web-y", "1", &seeking("web")),
        pod("web-z", "1", &seeking("web")),
    ];
    assert_says(&run("zone", &objects, &[]), 3, &["no placement exists"]);
}

#[test]
fn the_pod_that_matches_its_own_terms_starts_first() {
    let objects = [node("a", "9", ""), pod("x", "1", &seeking("y")), pod("y", "1", &seeking("y"))];
    assert_eq!(placed("first", &objects, &["--strict", "--plan", "-"]), "1,y,,a 2,x,,a");
}

#[test]
fn pods_that_can_only_move_at_once_get_a_warning() {
    let objects = [
        node("a", "9", "spec: {taints: [{key: k, effect: NoExecute}]}"),
        node("b", "9", ""),
        pod("x", "1", &format!("nodeName: a, {}", seeking("y"))),
        pod("y", "1", &format!("nodeName: a, {}", seeking("x"))),
    ];
    assert_says(&run("at-once", &objects, &[]), 0, &["may leave these pending", "default/x and default/y"]);
}

#[test]
fn a_step_back_to_a_closed_node_gets_a_warning() {
    let tainted =
        |name, key, effect| node(name, "1", &format!("spec: {{taints: [{{key: {key}, effect: {effect}}}]}}"));
    let tolerating = |home, keys: &[&str]| {
        let each: Vec<_> = keys.iter().map(|key| format!("{{key: {key}, operator: Exists}}")).collect();
        format!("nodeName: {home}, tolerations: [{}]", each.join(", "))
    };
    // Only the node of x can hold p or q while they trade places.
    let objects = [
        tainted("a", "a", "NoSchedule"),
        tainted("b", "b", "NoExecute"),
        tainted("c", "c", "NoExecute"),
        tainted("d", "d", "NoSchedule"),
        pod("x", "1", &tolerating("a", &["d"])),
        pod("p", "1", &tolerating("b", &["a", "c"])),
        pod("q", "1", &tolerating("c", &["a", "b"])),
    ];
    assert_says(&run("back", &objects, &["--plan", "-"]), 0, &["brings default/x back to a: the taint a"]);
}

#[test]
fn a_volumes_zone_label_is_matched_as_the_scheduler_does() {
    let objects = [
        labelled(node("a", "9", ""), &format!("{OLD_ZONE}: x_1")),
        labelled(node("b", "9", ""), "topology.kubernetes.io/region: r"),
        labelled(node("c", "9", ""), &format!("{ZONE}: x")),
        labelled(node("d", "9", ""), &format!("{ZONE}: x_1, {OLD_ZONE}: z")),
        labelled(node("e", "9", ""), &format!("{ZONE}: y")),
        volume("new", &format!("{ZONE}: w__x_1"), ""),
        volume("old", &format!("{OLD_ZONE}: x__q"), ""),
        volume("stale", &format!("{ZONE}: y"), "").replace("name: stale}", "name: old}")
            + "status: {phase: Released}\n",
        pod("p", "1", &mounting("new")),
        pod("q", "1", &mounting("old")),
    ];
    assert_eq!(placed("zones", &objects, &["--strict"]), "p,d q,c");
}

#[test]
fn a_node_attaches_only_so_many_volumes() {
    let limit = |name: &str, count| {
        object(
            "CSINode",
            &format!("name: {name}"),
            &format!("drivers: [{{name: d, allocatable: {{count: {count}}}}}]"),
        )
    };
    let objects = [
        node("a", "9", ""),
        node("b", "1", ""),
        limit("a", 1),
        limit("b", 1),
        volume("u", "", "csi: {driver: d}"),
        volume("v", "", "csi: {driver: d}"),
        pod("p", "2", &mounting("u")),
        pod("q", "1", &mounting("v")),
    ];
    assert_eq!(placed("attach", &objects, &["--strict", "--minimize", "hosts"]), "p,a q,b");
}

#[test]
fn what_is_not_honoured_is_named() {
    let daemon = |name, spec: &str| workload("DaemonSet", name, "", "0", spec);
    let annotation = "annotations: {scheduler.alpha.kubernetes.io/node-selector: zone=b}";
    let by_namespace =
        relating("podAntiAffinity", "x").replace("topo", "namespaceSelector: {matchLabels: {a: b}}, topo");
    let objects = [
        node("a", "9", "").replace(", pods: 9", ""),
        object("Namespace", &format!("name: default, {annotation}"), ""),
        object("LimitRange", "name: l", ""),
        volume("v", "", "csi: {driver: d}, accessModes: [ReadWriteOncePod]"),
        with_port(daemon("log", &relating("podAntiAffinity", "net")), "hostPort: 80"),
        with_port(daemon("net", &seeking("p")), "hostPort: 80"),
        pod("p", "1", &format!("schedulingGroup: {{podGroupName: g}}, {}", mounting("v"))),
        pod("q", "1", &format!("hostNetwork: true, hostUsers: false, {}", mounting("v"))),
        pod("r", "1", &by_namespace).replace("name: r", "name: r, namespace: other"),
    ];
    let warnings = [
        "as allocatable states none, is not honoured, in Node a",
        "a Namespace's node selector",
        "LimitRange's default request is not honoured, in DaemonSet default/log, DaemonSet default/net, Pod",
        "as no CSINode was read",
        "ReadWriteOnce among several pods",
        "anti-affinity between daemons' pods is not honoured, in DaemonSet default/log\n",
        "a host port that two daemons take",
        "a daemon's own pod affinity or topology spread is not honoured, in DaemonSet default/net\n",
        "schedulingGroup is not",
        "declaredFeatures is not honoured, in Pod default/q\n",
        "as not every Namespace was read",
    ];
    assert_says(&run("omissions", &objects, &[]), 0, &warnings);
}
