"use strict";
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const [CHOICE, FAILED, SOLVED] = [1, 2, 3];
const NAMES = ["not explored", "choice", "failed", "solution", "stuck"];
const COLOURS = ["#b5bec8", "#3572c6", "#d64545", "#1f9d55", "#e09f3e"];

// A parent's number is below its children's, so plain loops go up and down the tree.
const { parent, verdict } = data;
const count = parent.length;
const children = parent.map(() => []);
const roots = [];
const [depth, rootOf, size, solutions, height] = [0, 0, 1, 0, 0].map(start => new Int32Array(count).fill(start));
for (let node = 0; node < count; node++) {
  const above = parent[node];
  (above < 0 ? roots : children[above]).push(node);
  depth[node] = above < 0 ? 0 : depth[above] + 1;
  rootOf[node] = above < 0 ? node : rootOf[above];
}
for (let node = count - 1; node >= 0; node--) {
  children[node].sort((a, b) => data.alternative[a] - data.alternative[b]);
  if (verdict[node] === SOLVED) solutions[node]++;
  if (parent[node] >= 0) {
    size[parent[node]] += size[node];
    solutions[parent[node]] += solutions[node];
  }
}

// Layout: each visible leaf gets a column, and a parent sits midway above its children.
const folded = new Uint8Array(count);
const [left, width, centre] = [0, 0, 0].map(() => new Float64Array(count));
const isLeaf = node => folded[node] || children[node].length === 0;

function layOut() {
  for (let node = count - 1; node >= 0; node--) {
    width[node] = isLeaf(node) ? 1 : children[node].reduce((sum, child) => sum + width[child], 0);
    height[node] = isLeaf(node) ? 0 : 1 + children[node].reduce((most, child) => Math.max(most, height[child]), 0);
  }
  for (let node = 0; node < count; node++) {
    let column = left[node];
    for (const child of children[node]) {
      left[child] = column;
      column += width[child];
    }
  }
  for (let node = count - 1; node >= 0; node--) {
    const below = children[node];
    centre[node] = isLeaf(node) ? left[node] + 0.5 : (centre[below[0]] + centre[below.at(-1)]) / 2;
  }
}

const canvas = byId("tree");
const view = { x: 0, y: 30, column: 24, row: 40 };
let root = roots.reduce((best, node) => (size[node] > size[best] ? node : best), roots[0]);
let selected = root;
let drawn = [];
let isDrawDue = false;
const xOf = node => view.x + centre[node] * view.column;
const yOf = node => view.y + depth[node] * view.row;

function prepare(target) {
  target.width = target.clientWidth * devicePixelRatio;
  target.height = target.clientHeight * devicePixelRatio;
  const pen = target.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  return pen;
}

function polygon(path, ...points) {
  path.moveTo(...points[0]);
  points.slice(1).forEach(point => path.lineTo(...point));
}

// Draws only what is on screen, and a subtree of a few pixels as one wedge, so the cost follows the window.
function draw() {
  isDrawDue = false;
  const pen = prepare(canvas);
  const [edges, shapes, wedges] = [new Path2D(), COLOURS.map(() => new Path2D()), COLOURS.map(() => new Path2D())];
  const r = Math.max(1.5, Math.min(7, view.column * 0.36, view.row * 0.25));
  drawn = [];
  for (const work = [root]; work.length > 0; ) {
    const node = work.pop();
    const [x, y, from, span] = [xOf(node), yOf(node), view.x + left[node] * view.column, width[node] * view.column];
    if (from > canvas.clientWidth || from + span < 0 || y > canvas.clientHeight + r) continue;
    drawn.push(node);
    const outcome = solutions[node] > 0 ? SOLVED : FAILED;
    const shape = shapes[verdict[node]];
    if (folded[node] || (span < 8 && !isLeaf(node))) {
      const [foot, half] = folded[node] ? [y + 2.6 * r, 1.2 * r] : [y + height[node] * view.row, span / 2];
      polygon((folded[node] ? shapes : wedges)[outcome], [x, y - r], [x - half, foot], [x + half, foot]);
      continue;
    } else if (verdict[node] === FAILED) {
      shape.rect(x - 0.8 * r, y - 0.8 * r, 1.6 * r, 1.6 * r);
    } else if (verdict[node] === SOLVED) {
      polygon(shape, [x, y - 1.3 * r], [x + 1.3 * r, y], [x, y + 1.3 * r], [x - 1.3 * r, y]);
    } else {
      shape.moveTo(x + r, y);
      shape.arc(x, y, r, 0, 2 * Math.PI);
    }
    for (const child of children[node]) {
      polygon(edges, [x, y], [xOf(child), yOf(child)]);
      work.push(child);
    }
  }
  pen.strokeStyle = "#aab4bf";
  pen.stroke(edges);
  COLOURS.forEach((colour, kind) => {
    pen.fillStyle = colour + "99";
    pen.fill(wedges[kind]);
    pen.fillStyle = colour;
    pen.fill(shapes[kind]);
  });
  pen.strokeStyle = "#111";
  pen.lineWidth = 1.5;
  pen.beginPath();
  pathTo(selected).forEach(node => pen.lineTo(xOf(node), yOf(node)));
  pen.stroke();
  pen.beginPath();
  pen.arc(xOf(selected), yOf(selected), r + 4, 0, 2 * Math.PI);
  pen.stroke();
}

function redraw() {
  if (!isDrawDue) requestAnimationFrame(draw);
  isDrawDue = true;
}

function fit() {
  view.column = Math.min(34, (canvas.clientWidth - 40) / width[root]);
  view.row = Math.min(52, (canvas.clientHeight - 70) / Math.max(1, height[root]));
  view.x = (canvas.clientWidth - width[root] * view.column) / 2;
  view.y = 30;
  redraw();
}

function pathTo(node) {
  const path = [];
  for (; node >= 0; node = parent[node]) path.push(node);
  return path.reverse();
}

const milliseconds = node => `${(data.microseconds[node] / 1000).toFixed(1)} ms`;
const nodesWhere = test => parent.map((_, node) => node).filter(node => rootOf[node] === root && test(node));

// Two branches may give one number to different variables, so names are gathered along a path.
function namesOn(path) {
  const names = Object.assign({}, ...path.map(node => data.names[node]).filter(Boolean));
  return variable => names[variable] ?? `_${variable}`;
}

function showNode() {
  const path = pathTo(selected);
  const facts = [NAMES[verdict[selected]], `depth ${depth[selected]}`, `at ${milliseconds(selected)}`];
  if (data.objective[selected] !== "") facts.push(`objective ${data.objective[selected]}`);
  if (size[selected] > 1) facts.push(`${size[selected]} nodes and ${solutions[selected]} solutions from here`);
  byId("node").textContent = facts.join(", ");
  const nameOf = namesOn(path);
  const decisions = path.slice(1).map(node => {
    const decision = data.decision[node];
    return decision ? `${nameOf(decision[0])} ${decision[1]}` : `alternative ${data.alternative[node]}`;
  });
  byId("path").textContent = decisions.join(", ") || "none";

  const domains = new Map();
  for (const node of path) {
    const changes = data.changes[node];
    for (let at = 0; at < changes.length; at += 2) domains.set(changes[at], [data.domains[changes[at + 1]], node]);
  }
  const table = byId("domains");
  table.replaceChildren();
  if (verdict[selected] === FAILED && domains.size > 0) table.createCaption().textContent = "before the last decision";
  for (const [variable, [domain, changedIn]] of domains) {
    const row = table.insertRow();
    row.className = changedIn === selected && selected !== root ? "changed" : "";
    row.insertCell().textContent = nameOf(variable);
    row.insertCell().textContent = domain;
  }
}

function select(node) {
  if (node === undefined || node < 0) return;
  selected = node;
  pathTo(node).slice(0, -1).forEach(above => (folded[above] = 0));
  layOut();
  if (xOf(node) < 0 || xOf(node) > canvas.clientWidth) view.x += canvas.clientWidth / 2 - xOf(node);
  if (yOf(node) < 0 || yOf(node) > canvas.clientHeight) view.y += canvas.clientHeight / 2 - yOf(node);
  showNode();
  redraw();
}

function toggleFold(node) {
  const x = xOf(node);
  folded[node] = children[node].length > 0 && !folded[node];
  layOut();
  view.x += x - xOf(node);
  redraw();
}

function plotObjective() {
  const points = nodesWhere(node => data.objective[node] !== "");
  points.sort((a, b) => data.microseconds[a] - data.microseconds[b]);
  byId("plot").hidden = points.length === 0;
  if (points.length === 0) return;
  const plot = byId("objective");
  const pen = prepare(plot);
  const values = points.map(node => Number(data.objective[node]));
  const [low, high] = [Math.min, Math.max].map(extreme => values.reduce((a, b) => extreme(a, b)));
  const last = nodesWhere(() => true).reduce((a, b) => (data.microseconds[b] > data.microseconds[a] ? b : a));
  const elapsed = node => data.microseconds[node] - data.microseconds[root];
  const x = node => 46 + (238 * elapsed(node)) / Math.max(1, elapsed(last));
  const y = value => 106 - (96 * (value - low)) / Math.max(1, high - low);
  pen.fillStyle = "#616e7c";
  pen.textAlign = "right";
  [low, high].forEach(value => pen.fillText(value, 40, y(value) + 4));
  pen.fillText(milliseconds(last), 288, 124);
  pen.strokeStyle = pen.fillStyle = COLOURS[SOLVED];
  points.forEach((node, at) => {
    pen.fillRect(x(node) - 2, y(values[at]) - 2, 4, 4);
    pen.lineTo(x(node), y(values[at]));
    pen.lineTo(x(points[at + 1] ?? last), y(values[at]));
  });
  pen.stroke();
  const distance = (node, event) => Math.abs(x(node) - event.offsetX);
  plot.onclick = event => select(points.reduce((a, b) => (distance(b, event) < distance(a, event) ? b : a)));
}

function openSearch(node) {
  root = node;
  const failures = nodesWhere(node => verdict[node] === FAILED).length;
  const dropped = data.dropped > 0 ? "; the search went on past what the page keeps" : "";
  byId("counts").textContent = `${size[root]} nodes, ${solutions[root]} solutions, ${failures} failures${dropped}`;
  select(root);
  plotObjective();
  fit();
}

function nodeAt(event) {
  const distance = node => Math.hypot(xOf(node) - event.offsetX, yOf(node) - event.offsetY);
  return drawn.filter(node => distance(node) < 14).sort((a, b) => distance(a) - distance(b))[0];
}

function listen() {
  let dragged = 0;
  canvas.onpointerdown = () => (dragged = 0);
  canvas.onpointermove = event => {
    if (event.buttons === 0) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    view.x += event.movementX;
    view.y += event.movementY;
    redraw();
  };
  canvas.onclick = event => dragged < 5 && select(nodeAt(event));
  canvas.ondblclick = event => nodeAt(event) !== undefined && toggleFold(selected);
  canvas.onwheel = event => {
    event.preventDefault();
    const column = Math.min(60, Math.max(100 / width[root], view.column * Math.exp(-event.deltaY / 400)));
    const row = Math.min(60, Math.max(view.row, column));
    view.x = event.offsetX - ((event.offsetX - view.x) * column) / view.column;
    view.y = event.offsetY - ((event.offsetY - view.y) * row) / view.row;
    Object.assign(view, { column, row });
    redraw();
  };
  canvas.onkeydown = event => {
    const siblings = children[parent[selected]] ?? [];
    const sibling = step => siblings[siblings.indexOf(selected) + step];
    const moves = { ArrowUp: parent[selected], ArrowDown: children[selected][0], ArrowLeft: sibling(-1), ArrowRight: sibling(1) };
    if (event.key === " ") toggleFold(selected);
    else if (event.key in moves) select(moves[event.key]);
    else return;
    event.preventDefault();
  };
  const foldWhere = test => () => {
    folded.forEach((_, node) => (folded[node] = test(node)));
    select(selected);
    fit();
  };
  byId("failures").onclick = foldWhere(node => verdict[node] === CHOICE && size[node] > 1 && solutions[node] === 0);
  byId("unfold").onclick = foldWhere(() => false);
  byId("next").onclick = () => {
    const found = nodesWhere(node => verdict[node] === SOLVED);
    select(found.find(node => node > selected) ?? found[0]);
  };
  byId("fit").onclick = onresize = fit;
  byId("search").onchange = event => openSearch(Number(event.target.value));
}

byId("solver").hidden = data.courses.length === 0;
document.title = byId("title").textContent = data.title;
byId("search").hidden = roots.length < 2;
if (count === 0) {
  byId("counts").textContent = "The program made no space, so there is no tree.";
} else {
  roots.forEach((node, at) => byId("search").add(new Option(`search ${at + 1}: ${size[node]} nodes`, node, false, node === root)));
  listen();
  openSearch(root);
}
