// Uses the pages that .ci/browser has written, as on a phone and on a desk, and leaves a verdict.
let page;
const find = (selector) => page.document.querySelector(selector);
const all = (selector) => Array.from(page.document.querySelectorAll(selector));
const box = (element) => element.getBoundingClientRect();
const column = (number) => all(`#nodes td:nth-child(${number})`).map((cell) => cell.textContent).join("|");
const informed = () => all("#network .informed").map((node) => node.textContent).join(" ");
const press = (key) => page.document.body.dispatchEvent(new page.KeyboardEvent("keydown", { key, bubbles: true }));

function expect(found, wanted, what = "") {
  if (found !== wanted) throw new Error(`${page.location} at ${page.innerWidth}: ${what} "${found}" in place of "${wanted}"`);
}

async function open(path, width) {
  const frame = Object.assign(document.createElement("iframe"), { src: path, width, height: 800 });
  document.body.replaceChildren(frame);
  await new Promise((loaded) => (frame.onload = loaded));
  page = frame.contentWindow;
  const { scrollWidth, clientWidth } = page.document.documentElement;
  expect(scrollWidth <= clientWidth, true, "the page fits");
}

async function playsEightNodes(width) {
  await open("eight/replay.html", width);
  expect(column(4), "1, 2, 3, 4, 5, 6, 7|||||||");
  press("ArrowRight");
  expect(column(4), "2, 4, 6|3, 5, 7||||||");

  find("#slider").value = 4;
  find("#slider").dispatchEvent(new Event("input"));
  expect(column(4), "4, 6|5||7||||");
  expect(column(3), "start|round 1|start|round 2||||");
  expect(informed(), "0 1 3");
  expect(find("#count").textContent, "3 of 7 live nodes informed");
  find("#back").click();
  expect(find("#sentence").textContent, "round 2: 0 calls 2, which fails; 0 keeps 4, 6");
  expect(informed(), "0 1");

  press(" ");
  await new Promise((wake) => setTimeout(wake, 10000));
  expect(find("#position").textContent, "step 8 of 8");
  expect(find("#play").textContent, "Play");
  expect(informed(), "0 1 3 4 5 6 7");
  all("#steps li")[0].click();
  expect(informed(), "0");
  expect(all("#files a").length, 4);
}

function expectArrowsToMissAllNodes() {
  const discs = all("#network circle").map((disc) => ["cx", "cy", "r"].map((name) => disc[name].baseVal.value));
  for (const shaft of all("#network .shaft")) {
    for (let way = 0, length = shaft.getTotalLength(); way < length; way += 3) {
      const { x, y } = shaft.getPointAtLength(way);
      expect(discs.some(([cx, cy, r]) => Math.hypot(x - cx, y - cy) < r - 0.5), false, "an arrow is behind a node");
    }
  }
}

async function playsManyNodes(path, width) {
  await open(path, width);
  const place = () => box(find("#network")).top - box(find("#player")).top;
  const [first, steps] = [place(), all("#steps li").length];
  for (let step = 1; step < steps; step++) {
    find("#next").click();
    expect(place(), first, "the picture is at");
    if (step % 20 === 0) expectArrowsToMissAllNodes();
  }
  all("#highlights a").at(-1).click();
  expect(find("#steps .now").dataset.mark, "informed last");
  find("#highlights a").click();
  expect(find("#sentence").textContent.includes("crashes"), true);

  find("#only-marked").click();
  for (let step = 0; step < 10; step++) {
    press("ArrowRight");
    expect("mark" in find("#steps .now").dataset, true, "a step that matters");
  }
  expect(box(find("#steps li:not([data-mark])")).height, 0);
}

async function playsCounterexample(width) {
  await open("check/counterexample-0-AllInformed.html", width);
  all("#steps li").at(-1).click();
  expect(find("#nodes .crashed").lastChild.textContent.startsWith("had "), true, "a list is lost");
  expect(find("#nodes .uninformed") !== null, true, "a node is missed");
}

async function showsEveryColumn(width) {
  await open("run/index.html", width);
  const [table, row] = [find(".scrolls"), all(".scrolls tbody tr")[5]];
  expect(table.scrollWidth > table.clientWidth, width < 1000, "the table scrolls");
  table.scrollLeft = table.scrollWidth;
  const isInView = (cell) => box(cell).width > 0 && box(cell).left >= 0 && box(cell).right <= width;
  const shown = Array.from(row.cells).filter(isInView).map((cell) => cell.textContent);
  expect(shown.some((text) => text.includes("GpUniform")) && shown.at(-1) === "ok", true, shown);
  expect(find("h2").textContent, "Time until all are informed, longest, by timeout");
}

(async () => {
  try {
    for (const width of [390, 1280]) {
      await playsEightNodes(width);
      await playsManyNodes("circle/replay.html", width);
      await playsManyNodes("grid/replay.html", width);
      await playsCounterexample(width);
      await showsEveryColumn(width);
    }
    document.body.textContent = "The pages work.";
  } catch (error) {
    document.body.textContent = error;
  }
})();
