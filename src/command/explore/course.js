
// The chart of a run of Solver. A line is the cost or the bound, and a mark's colour is the strategy that moved it.
const STRATEGY_COLOURS = ["#3572c6", "#d64545", "#1f9d55", "#e09f3e", "#8a4fbf", "#12a5b0", "#c2569b", "#7a5c3a"];
const MARGIN = { left: 96, right: 56, top: 16, bottom: 26 };
const TIME_TICKS = 4;
const MOST_ROWS = 1000;

const numeral = move => move.value.replaceAll("~", "-");
const amount = move => Number(numeral(move));
const duration = seconds => (seconds < 1 ? `${(1000 * seconds).toFixed(1)} ms` : `${seconds.toFixed(2)} s`);
const strategiesOf = course => [...new Set(course.moves.map(move => move.by))];

function paletteOf(course) {
  const strategies = strategiesOf(course);
  return strategy => STRATEGY_COLOURS[strategies.indexOf(strategy) % STRATEGY_COLOURS.length];
}

function drawCourse(course) {
  const chart = byId("course");
  const pen = prepare(chart);
  const moves = course.moves.filter(move => Number.isFinite(amount(move)));
  if (moves.length === 0) return;
  const lowest = moves.reduce((a, b) => (amount(b) < amount(a) ? b : a));
  const highest = moves.reduce((a, b) => (amount(b) > amount(a) ? b : a));
  const range = amount(highest) - amount(lowest);
  const end = course.seconds ?? moves.at(-1).seconds;
  const [right, foot] = [chart.clientWidth - MARGIN.right, chart.clientHeight - MARGIN.bottom];
  const x = seconds => MARGIN.left + (right - MARGIN.left) * (end > 0 ? seconds / end : 0);
  const y = move => foot - (foot - MARGIN.top) * (range > 0 ? (amount(move) - amount(lowest)) / range : 0.5);

  pen.fillStyle = pen.strokeStyle = "#616e7c";
  pen.textAlign = "center";
  for (let tick = 0; tick <= TIME_TICKS; tick++) {
    const seconds = (end * tick) / TIME_TICKS;
    pen.fillText(duration(seconds), x(seconds), foot + 20);
  }
  pen.textAlign = "right";
  for (const move of [lowest, highest]) pen.fillText(numeral(move), MARGIN.left - 8, y(move) + 4);
  pen.textAlign = "left";
  for (const [kind, dashes, labelOffset] of [["cost", [], -3], ["bound", [4, 3], 10]]) {
    const line = moves.filter(move => move.kind === kind);
    if (line.length === 0) continue;
    pen.beginPath();
    pen.setLineDash(dashes);
    line.forEach((move, at) => {
      pen.lineTo(x(move.seconds), y(move));
      pen.lineTo(x(line[at + 1]?.seconds ?? end), y(move));
    });
    pen.stroke();
    pen.fillText(kind, right + 8, y(line.at(-1)) + labelOffset);
  }
  const colourOf = paletteOf(course);
  pen.setLineDash([]);
  for (const move of moves) {
    pen.fillStyle = pen.strokeStyle = colourOf(move.by);
    pen.beginPath();
    pen.arc(x(move.seconds), y(move), move.kind === "cost" ? 3.5 : 5, 0, 2 * Math.PI);
    if (move.kind === "cost") pen.fill();
    else pen.stroke();
  }
}

function listMoves(course) {
  const colourOf = paletteOf(course);
  const keys = strategiesOf(course).map(strategy => {
    const key = document.createElement("span");
    key.textContent = `● ${strategy} `;
    key.style.color = colourOf(strategy);
    return key;
  });
  byId("strategies").replaceChildren(...keys);
  const table = byId("moves");
  table.replaceChildren();
  if (course.moves.length > MOST_ROWS) table.createCaption().textContent = `the last ${MOST_ROWS} moves`;
  for (const move of course.moves.slice(-MOST_ROWS)) {
    const row = table.insertRow();
    row.style.color = colourOf(move.by);
    for (const text of [duration(move.seconds), move.kind, numeral(move), move.by]) row.insertCell().textContent = text;
  }
}

function openCourse() {
  const course = data.courses[byId("run").selectedIndex];
  const facts = [course.status === null ? "cut short" : `${course.status} after ${duration(course.seconds)}`];
  if (course.dropped > 0) facts.push(`${course.dropped} moves are left out`);
  byId("outcome").textContent = facts.join(", ");
  listMoves(course);
  drawCourse(course);
}

if (data.courses.length > 0) {
  data.courses.forEach((_, at) => byId("run").add(new Option(`run ${at + 1}`)));
  byId("run").hidden = data.courses.length < 2;
  byId("run").onchange = openCourse;
  addEventListener("resize", openCourse);
  openCourse();
  // The chart has taken its room from the tree.
  if (count > 0) fit();
}
