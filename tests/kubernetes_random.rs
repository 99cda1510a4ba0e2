//! `dml allocate --kubernetes` on seeded random clusters, against a checker of its own and brute force.

mod common;

use common::{Random, scratch};
use serde_json::{Value, json};
use std::collections::HashSet;

const ZONE: &str = "topology.kubernetes.io/zone";
const HOST: &str = "kubernetes.io/hostname";
const REQUIRED: &str = "requiredDuringSchedulingIgnoredDuringExecution";
const NODES: usize = 4;
const APPS: usize = 3;

struct Node {
    cpu: usize,
    zone: usize,
    is_tainted: bool,
    price: usize,
}

#[derive(Clone, Copy)]
enum Rule {
    Free,
    Avoid(usize, &'static str),
    Near(usize, &'static str),
    Spread(&'static str),
}

struct App {
    cpu: usize,
    tolerates: bool,
    rule: Rule,
}

/// The node of each pod that runs.
type State = Vec<Option<usize>>;

struct Cluster {
    nodes: Vec<Node>,
    apps: Vec<App>,
    /// The app of each pod.
    pods: Vec<usize>,
}

impl Cluster {
    fn new(random: &mut Random) -> Cluster {
        let node = |random: &mut Random| Node {
            cpu: 3 + random.below(6),
            zone: random.below(3),
            is_tainted: random.below(6) == 0,
            price: 1 + random.below(5),
        };
        let app = |own: usize, random: &mut Random| {
            let key = [ZONE, HOST][random.below(2)];
            let rule = match random.below(6) {
                0 | 1 => Rule::Avoid(random.below(APPS), key),
                2 => Rule::Near((own + 1) % APPS, key),
                3 => Rule::Spread(key),
                _ => Rule::Free,
            };
            App { cpu: 1 + random.below(3), tolerates: random.below(2) == 0, rule }
        };
        Cluster {
            nodes: (0..NODES).map(|_| node(random)).collect(),
            apps: (0..APPS).map(|own| app(own, random)).collect(),
            pods: (0..5 + random.below(2)).map(|pod| pod % APPS).collect(),
        }
    }

    fn domain(&self, key: &str, node: usize) -> usize {
        if key == ZONE { self.nodes[node].zone } else { node }
    }

    /// The running pods of an app in the domain of a node.
    fn count(&self, state: &State, app: usize, key: &str, node: usize) -> usize {
        let is_there =
            |host: &Option<usize>| host.is_some_and(|it| self.domain(key, it) == self.domain(key, node));
        state.iter().zip(&self.pods).filter(|&(host, &own)| own == app && is_there(host)).count()
    }

    fn is_content(&self, state: &State, pod: usize) -> bool {
        let (Some(node), own) = (state[pod], self.pods[pod]) else { return true };
        let load =
            |other: usize| if state[other] == Some(node) { self.apps[self.pods[other]].cpu } else { 0 };
        let keeps_rule = match self.apps[own].rule {
            Rule::Free => true,
            Rule::Avoid(app, key) => self.count(state, app, key, node) == usize::from(app == own),
            Rule::Near(app, key) => self.count(state, app, key, node) > 0,
            Rule::Spread(key) => (0..NODES)
                .all(|other| self.count(state, own, key, node) <= self.count(state, own, key, other) + 1),
        };
        keeps_rule
            && (0..state.len()).map(load).sum::<usize>() <= self.nodes[node].cpu
            && (self.apps[own].tolerates || !self.nodes[node].is_tainted)
    }

    fn is_valid(&self, state: &State) -> bool {
        (0..state.len()).all(|pod| self.is_content(state, pod))
    }

    fn placements(&self) -> Vec<State> {
        let count = self.pods.len() as u32;
        let state = |code: usize| (0..count).map(|pod| Some(code / NODES.pow(pod) % NODES)).collect();
        (0..NODES.pow(count)).map(state).filter(|state| self.is_valid(state)).collect()
    }

    fn can_reach(&self, from: &State, to: &State) -> bool {
        let (mut seen, mut open) = (HashSet::from([from.clone()]), vec![from.clone()]);
        while let Some(state) = open.pop() {
            for step in 0..state.len() * NODES {
                let mut next = state.clone();
                next[step / NODES] = Some(step % NODES);
                if self.is_valid(&next) && seen.insert(next.clone()) {
                    open.push(next);
                }
            }
        }
        seen.contains(to)
    }

    fn cost(&self, objective: &str, current: &State, state: &State) -> usize {
        let used = (0..NODES).filter(|&node| state.contains(&Some(node)));
        match objective {
            "hosts" => used.count(),
            "cost" => used.map(|node| self.nodes[node].price).sum(),
            _ => current.iter().zip(state).filter(|(was, is)| was.is_some() && was != is).count(),
        }
    }

    fn pod(&self, pod: usize, node: Option<usize>) -> Value {
        let app = &self.apps[self.pods[pod]];
        let of = |app: usize| json!({"matchLabels": {"app": format!("a{app}")}});
        let terms = |app, key| json!({REQUIRED: [{"labelSelector": of(app), "topologyKey": key}]});
        let mut spec = json!({
            "nodeName": node.map(|node| format!("n{node}")),
            "containers": [{"resources": {"requests": {"cpu": format!("{}m", 1000 * app.cpu)}}}],
            "tolerations": app.tolerates.then(|| json!([{"key": "own", "operator": "Exists"}])),
        });
        match app.rule {
            Rule::Free => {}
            Rule::Avoid(other, key) => spec["affinity"] = json!({"podAntiAffinity": terms(other, key)}),
            Rule::Near(other, key) => spec["affinity"] = json!({"podAffinity": terms(other, key)}),
            Rule::Spread(key) => {
                let spread = json!({"maxSkew": 1, "topologyKey": key, "labelSelector": of(self.pods[pod])});
                spec["topologySpreadConstraints"] = json!([spread]);
            }
        }
        let labels = json!({"app": format!("a{}", self.pods[pod])});
        json!({"kind": "Pod", "metadata": {"name": format!("p{pod}"), "labels": labels}, "spec": spec})
    }

    fn objects(&self, current: &State) -> String {
        let node = |(index, node): (usize, &Node)| {
            let name = format!("n{index}");
            let labels =
                json!({ZONE: format!("z{}", node.zone), HOST: name, "price": node.price.to_string()});
            json!({
                "kind": "Node",
                "metadata": {"name": name, "labels": labels},
                "spec": {"taints": node.is_tainted.then(|| json!([{"key": "own", "effect": "NoSchedule"}]))},
                "status": {"allocatable": {"cpu": node.cpu.to_string()}},
            })
        };
        let pods = current.iter().enumerate().map(|(pod, &node)| self.pod(pod, node));
        let items: Vec<Value> = self.nodes.iter().enumerate().map(node).chain(pods).collect();
        json!({"kind": "List", "items": items}).to_string()
    }
}

fn rows(table: &str) -> Vec<Vec<Option<usize>>> {
    let number = |cell: &str| cell.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok();
    table.lines().skip(1).map(|line| line.split(',').map(number).collect()).collect()
}

/// Gives whether the plan stops a pod.
fn check_plan(cluster: &Cluster, current: &State, placed: &State, plan: &str) -> bool {
    let (mut state, steps) = (current.clone(), rows(plan));
    let stops = steps.iter().any(|step| step[3].is_none());
    for together in steps.chunk_by(|a, b| a[0] == b[0]) {
        for step in together {
            assert_eq!(std::mem::replace(&mut state[step[1].unwrap()], step[3]), step[2], "{plan}");
        }
        assert!(together.iter().all(|step| cluster.is_content(&state, step[1].unwrap())), "{plan}");
        assert!(stops || cluster.is_valid(&state), "{plan}");
    }
    assert_eq!(&state, placed, "{plan}");
    assert!(!stops || !cluster.can_reach(current, placed), "{plan}");
    stops
}

#[test]
fn placements_are_the_best_and_every_step_is_safe() {
    let seeds = std::env::var("DML_FUZZ_ROUNDS").map_or(24, |rounds| rounds.parse().unwrap());
    let (mut impossible, mut planned) = (0, 0);
    for seed in 0..seeds {
        let mut random = Random(seed);
        let cluster = Cluster::new(&mut random);
        let valid = cluster.placements();
        let unplaced = vec![None; cluster.pods.len()];
        let current = valid.get(random.below(valid.len().max(1))).unwrap_or(&unplaced);
        let objectives = random.pick(&["hosts", "cost", "cost,hosts", "hosts,cost"]);
        let most_moves = [1, 2, 9, 9][random.below(4)];

        let objects = scratch("random-cluster.json", &cluster.objects(current));
        let plan = scratch("random-plan.csv", "");
        let mut command = common::dml();
        command.args(["allocate", "--minimize", objectives, "--max-moves", &most_moves.to_string()]);
        let output = command.arg("--plan").arg(&plan).arg("--kubernetes").arg(objects).output().unwrap();
        let status = if valid.is_empty() { 3 } else { 0 };
        assert_eq!(output.status.code(), Some(status), "seed {seed}: {}", common::stderr(&output));
        if valid.is_empty() {
            impossible += 1;
            continue;
        }

        let placed: State = rows(&common::stdout(&output)).iter().map(|row| row[1]).collect();
        let costs = |state: &State| -> Vec<usize> {
            objectives.split(',').chain(["moves"]).map(|it| cluster.cost(it, current, state)).collect()
        };
        let best = valid.iter().map(costs).filter(|costs| costs[costs.len() - 1] <= most_moves).min();
        assert!(cluster.is_valid(&placed), "seed {seed}");
        assert_eq!(Some(costs(&placed)), best, "seed {seed}");
        let stops = check_plan(&cluster, current, &placed, &std::fs::read_to_string(plan).unwrap());
        planned += usize::from(!stops && &placed != current);
    }
    assert!(impossible > 0 && planned > 3, "{impossible} impossible, {planned} planned");
}
