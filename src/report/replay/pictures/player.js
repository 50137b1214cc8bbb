// `trial` has the number of nodes, and for each step its arrow and what it changes.
const SIZE = 400;
const MOST_ON_A_CIRCLE = 40;
const element = (id) => document.getElementById(id);
const slider = element("slider");
const sentences = Array.from(element("steps").children);
const ids = Array.from({ length: trial.nodes }, (_, id) => id);

const isCircle = trial.nodes <= MOST_ON_A_CIRCLE;
const side = Math.ceil(Math.sqrt(trial.nodes));
const radius = isCircle ? Math.min(17, 470 / trial.nodes) : (0.36 * SIZE) / side;

function place(id) {
  if (isCircle) {
    const angle = (2 * Math.PI * id) / trial.nodes;
    return [SIZE / 2 + 178 * Math.sin(angle), SIZE / 2 - 178 * Math.cos(angle)];
  }
  return [id % side, Math.floor(id / side)].map((cell) => ((cell + 0.5) * SIZE) / side);
}

function shape(parent, name, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, value));
  return parent.appendChild(made);
}

function arrowPath({ from, to }, head) {
  const [[x0, y0], [x1, y1]] = [place(from), place(to)];
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
  const back = (far, aside) => `${x1 - dx * far - dy * aside} ${y1 - dy * far + dx * aside}`;
  const tip = radius + 2;
  const barbs = `${back(tip + head, 0.4 * head)} L ${back(tip + head, -0.4 * head)}`;
  return `M ${back(length - radius, 0)} L ${back(tip, 0)} M ${back(tip, 0)} L ${barbs} Z`;
}

const network = element("network");
const thickness = Math.min(1, radius / 8);
const tree = shape(network, "path", { "stroke-width": thickness });
const discs = ids.map((id) => {
  const [x, y] = place(id);
  const disc = shape(network, "g", {});
  shape(disc, "circle", { cx: x, cy: y, r: radius, "stroke-width": thickness });
  if (radius >= 8) shape(disc, "text", { x, y, "font-size": 0.95 * radius }).textContent = id;
  return disc;
});
const current = shape(network, "path", {});

const hasLists = trial.steps.some((step) => step.changes.some(([, fields]) => fields.list));
element("list-heading").textContent = hasLists ? "To-do list" : "";
const rows = ids.map((id) => {
  const row = element("nodes").insertRow();
  Object.assign(row.insertCell(), { className: "number", textContent: id });
  row.insertCell();
  row.insertCell();
  return row;
});

// Each state is worked out from the start, so going back needs no undoing.
function show(number) {
  const steps = trial.steps.slice(0, Math.max(1, number));
  const { arrow, changes } = steps.at(-1);
  const nodes = ids.map(() => ({ state: "uninformed", list: [], more: 0 }));
  steps.flatMap((step) => step.changes).forEach(([id, fields]) => Object.assign(nodes[id], fields));
  const changed = new Set(changes.map(([id]) => id));
  nodes.forEach(({ state, list, more }, id) => {
    discs[id].setAttribute("class", state);
    rows[id].className = changed.has(id) ? `${state} changed` : state;
    rows[id].cells[1].textContent = state;
    rows[id].cells[2].textContent = list.join(", ") + (more > 0 ? ` and ${more} more` : "");
  });
  if (changes.length > 0) reveal(rows[changes[0][0]]);

  const news = steps.map((step) => step.arrow).filter((other) => other?.kind === "informs");
  tree.setAttribute("d", news.map((other) => arrowPath(other, 7 * thickness)).join(" "));
  current.setAttribute("d", arrow ? arrowPath(arrow, 8) : "");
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

function play() {
  if (isAtEnd()) show(1);
  // A long trial goes faster, so that it ends within about a minute.
  const stride = Math.ceil(trial.steps.length / 600);
  const delay = Math.min(1200, (60000 * stride) / trial.steps.length);
  timer = setInterval(() => show(slider.valueAsNumber + stride), delay);
  element("play").textContent = "Pause";
}

function goTo(number) {
  pause();
  show(number);
}

slider.max = trial.steps.length;
slider.oninput = () => goTo(slider.valueAsNumber);
element("back").onclick = () => goTo(slider.valueAsNumber - 1);
element("next").onclick = () => goTo(slider.valueAsNumber + 1);
element("play").onclick = () => (timer === null ? play() : pause());
sentences.forEach((sentence, index) => {
  sentence.onclick = () => {
    goTo(index + 1);
    element("player").scrollIntoView();
  };
});
element("player").hidden = false;
show(1);
