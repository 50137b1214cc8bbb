// `trial` has the number of nodes, and for each step its arrow and what it changes.
const SIZE = 400;
const ORBIT = 178;
const MOST_ON_A_CIRCLE = 40;
const element = (id) => document.getElementById(id);
const slider = element("slider");
const sentences = Array.from(element("steps").children);
const ids = Array.from({ length: trial.nodes }, (_, id) => id);

const isCircle = trial.nodes <= MOST_ON_A_CIRCLE;
const side = Math.ceil(Math.sqrt(trial.nodes));
const radius = isCircle ? Math.min(17, 470 / trial.nodes) : (0.32 * SIZE) / side;

function place(id) {
  if (isCircle) {
    const angle = (2 * Math.PI * id) / trial.nodes;
    return [SIZE / 2 + ORBIT * Math.sin(angle), SIZE / 2 - ORBIT * Math.cos(angle)];
  }
  return [id % side, Math.floor(id / side)].map((cell) => ((cell + 0.5) * SIZE) / side);
}

function shape(parent, name, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, value));
  return parent.appendChild(made);
}

// The points of an arrow's way, which touches no other node. On a circle it bends inwards, and in a
// grid it keeps to the lanes between the nodes.
function way({ from, to }) {
  const [start, end] = [place(from), place(to)];
  if (isCircle) {
    const inwards = (point, far) => point.map((it) => SIZE / 2 + ((it - SIZE / 2) * far) / ORBIT);
    const rim = ORBIT - radius - 1;
    const bend = rim - Math.max(22, 0.3 * Math.hypot(end[0] - start[0], end[1] - start[1]));
    // It leaves a little to one side, so that it does not hide an arrow that arrives.
    const aside = ([x, y]) => [x - 0.02 * (y - SIZE / 2), y + 0.02 * (x - SIZE / 2)];
    return [aside(inwards(start, rim)), aside(inwards(start, bend)), inwards(end, bend), inwards(end, rim)];
  }
  const half = SIZE / side / 2;
  const [right, down] = [0, 1].map((axis) => Math.sign(end[axis] - start[axis]));
  const leave = [right || 1, down || 1];
  const arrive = [-right || 1, -down || 1];
  const off = (point, towards, far) => point.map((it, axis) => it + towards[axis] * far);
  const [first, last] = [off(start, leave, half), off(end, arrive, half)];
  const rim = radius / Math.SQRT2;
  return [off(start, leave, rim), first, [last[0], first[1]], last, off(end, arrive, rim)];
}

function drawArrows([shafts, heads], arrows, head) {
  const ways = arrows.map(way);
  const shaft = ([first, ...others]) => `M ${first} ${isCircle ? "C" : "L"} ${others.join(" ")}`;
  const tip = (points) => {
    const [[x0, y0], [x1, y1]] = points.slice(-2);
    const scale = head / Math.hypot(x1 - x0, y1 - y0);
    const [dx, dy] = [scale * (x1 - x0), scale * (y1 - y0)];
    const barb = (aside) => [x1 - dx - aside * dy, y1 - dy + aside * dx];
    return `M ${x1} ${y1} L ${barb(0.45)} L ${barb(-0.45)} Z`;
  };
  shafts.setAttribute("d", ways.map(shaft).join(" "));
  heads.setAttribute("d", ways.map(tip).join(" "));
}

const network = element("network");
const thickness = Math.min(1, radius / 8);
const arrowPaths = (parent) => [shape(parent, "path", { class: "shaft" }), shape(parent, "path", {})];
const tree = arrowPaths(shape(network, "g", { "stroke-width": thickness }));
const discs = ids.map((id) => {
  const [x, y] = place(id);
  const disc = shape(network, "g", {});
  shape(disc, "circle", { cx: x, cy: y, r: radius, "stroke-width": thickness });
  if (radius >= 7) shape(disc, "text", { x, y, "font-size": 0.95 * radius }).textContent = id;
  return disc;
});
const current = shape(network, "g", {});
const currentArrow = arrowPaths(current);
if (!isCircle) element("grey").textContent = "how the rumor got to the nodes of this step";

const hasLists = trial.steps.some((step) => step.changes.some(([, fields]) => fields.list));
element("list-heading").textContent = hasLists ? "To-do list" : "";
const rows = ids.map((id) => {
  const row = element("nodes").insertRow();
  Object.assign(row.insertCell(), { className: "number", textContent: id });
  ["state", "since", "list"].forEach(() => row.insertCell());
  return row;
});

// Each state is worked out from the start, so going back needs no undoing.
function nodesAfter(steps) {
  const nodes = ids.map(() => ({ state: "uninformed", since: "", list: [], more: 0 }));
  steps.forEach(({ arrow, changes }, index) => {
    for (const [id, fields] of changes) {
      Object.assign(nodes[id], fields);
      if (fields.state) nodes[id].since = sentences[index].dataset.moment;
      if (fields.state === "uninformed") nodes[id].news = null;
    }
    if (arrow?.kind === "informs") nodes[arrow.to].news = arrow;
  });
  return nodes;
}

// All of them would fill the lanes of a grid.
function greyArrows(nodes, arrow) {
  if (isCircle) return nodes.map((node) => node.news).filter(Boolean);
  const found = new Set();
  for (const end of arrow ? [arrow.from, arrow.to] : []) {
    for (let news = nodes[end].news; news && !found.has(news); news = nodes[news.from].news) found.add(news);
  }
  return [...found];
}

function show(number) {
  const steps = trial.steps.slice(0, Math.max(1, number));
  const { arrow, changes } = steps.at(-1);
  const nodes = nodesAfter(steps);
  const changed = new Set(changes.map(([id]) => id));
  nodes.forEach(({ state, since, list, more }, id) => {
    discs[id].setAttribute("class", state);
    rows[id].className = changed.has(id) ? `${state} changed` : state;
    const lost = state === "crashed" && list.length > 0 ? "had " : "";
    const texts = [state, since, lost + list.join(", ") + (more > 0 ? ` and ${more} more` : "")];
    texts.forEach((text, column) => (rows[id].cells[column + 1].textContent = text));
  });
  if (changes.length > 0) reveal(rows[changes[0][0]]);
  const count = (state) => nodes.filter((node) => node.state === state).length;
  element("count").textContent = `${count("informed")} of ${trial.nodes - count("crashed")} live nodes informed`;

  drawArrows(tree, greyArrows(nodes, arrow), 7 * thickness);
  drawArrows(currentArrow, arrow ? [arrow] : [], isCircle ? 11 : 8);
  current.setAttribute("class", `now ${arrow?.kind ?? ""}`);

  document.querySelector("#steps .now")?.classList.remove("now");
  sentences[steps.length - 1].classList.add("now");
  element("sentence").textContent = sentences[steps.length - 1].textContent;
  element("position").textContent = `step ${steps.length} of ${trial.steps.length}`;
  slider.value = steps.length;
  if (isAtEnd()) pause();
}

// It scrolls the table of nodes, and not the page.
function reveal(row) {
  const lists = element("lists");
  const top = row.offsetTop - lists.scrollTop;
  if (top < 0 || top + row.offsetHeight > lists.clientHeight) {
    lists.scrollTop = row.offsetTop - lists.clientHeight / 2;
  }
}

let timer = null;
const isAtEnd = () => slider.valueAsNumber === trial.steps.length;

function pause() {
  clearInterval(timer);
  timer = null;
  element("play").textContent = "Play";
}

// The numbers of the steps that the buttons stop at.
function stops() {
  const isStop = (number) =>
    !element("only-marked").checked || sentences[number - 1].dataset.mark || number === sentences.length;
  return sentences.map((_, index) => index + 1).filter(isStop);
}

const later = (count) => stops().filter((stop) => stop > slider.valueAsNumber)[count - 1] ?? sentences.length;
const earlier = () => stops().findLast((stop) => stop < slider.valueAsNumber) ?? 1;

function play() {
  if (isAtEnd()) show(1);
  // A long story goes faster, so that it ends within about a minute.
  const count = stops().length;
  const stride = Math.ceil(count / 600);
  timer = setInterval(() => show(later(stride)), Math.min(1200, (60000 * stride) / count));
  element("play").textContent = "Pause";
}

function goTo(number) {
  pause();
  show(number);
}

function jumpTo(number) {
  goTo(number);
  element("player").scrollIntoView();
}

const KEYS = {
  ArrowLeft: () => goTo(earlier()),
  ArrowRight: () => goTo(later(1)),
  " ": () => (timer === null ? play() : pause()),
};
const isOurs = (event) =>
  event.key in KEYS &&
  !(event.altKey || event.ctrlKey || event.metaKey) &&
  !(event.key === " " && event.target === element("only-marked"));
document.addEventListener("keydown", (event) => {
  if (!isOurs(event)) return;
  event.preventDefault();
  KEYS[event.key]();
});
// Some browsers press the button that has the focus when space is let go.
document.addEventListener("keyup", (event) => isOurs(event) && event.preventDefault());

slider.max = trial.steps.length;
slider.oninput = () => goTo(slider.valueAsNumber);
element("back").onclick = KEYS.ArrowLeft;
element("next").onclick = KEYS.ArrowRight;
element("play").onclick = KEYS[" "];
element("only-marked").onchange = ({ target }) => element("steps").classList.toggle("only-marked", target.checked);
sentences.forEach((sentence, index) => (sentence.onclick = () => jumpTo(index + 1)));
for (const link of document.querySelectorAll("#highlights a")) {
  link.onclick = (event) => {
    event.preventDefault();
    jumpTo(Number(link.getAttribute("href").replace("#step-", "")));
  };
}
// In a notebook, the page has no folder.
if (location.protocol === "about:") element("files")?.remove();
element("player").hidden = false;
show(1);
