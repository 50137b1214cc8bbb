// Uses the replay of the example `eight-nodes`, and replaces the page by a verdict.
(async () => {
  const find = (selector) => document.querySelector(selector);
  const all = (selector) => Array.from(document.querySelectorAll(selector));
  const lists = () => all("#nodes td:nth-child(3)").map((cell) => cell.textContent).join("|");
  const informed = () => all("#network .informed").map((node) => node.textContent).join(" ");
  const expect = (found, wanted) => {
    if (found !== wanted) throw new Error(`found "${found}" in place of "${wanted}"`);
  };
  try {
    expect(lists(), "1, 2, 3, 4, 5, 6, 7|||||||");
    find("#next").click();
    expect(lists(), "2, 4, 6|3, 5, 7||||||");

    find("#slider").value = 4;
    find("#slider").dispatchEvent(new Event("input"));
    expect(lists(), "4, 6|5||7||||");
    expect(informed(), "0 1 3");
    find("#back").click();
    expect(find("#sentence").textContent, "round 2: 0 calls 2, which fails; 0 keeps 4, 6");
    expect(informed(), "0 1");

    find("#play").click();
    await new Promise((wake) => setTimeout(wake, 10000));
    expect(find("#position").textContent, "step 8 of 8");
    expect(find("#play").textContent, "Play");
    expect(informed(), "0 1 3 4 5 6 7");
    all("#steps li")[0].click();
    expect(informed(), "0");
    document.body.textContent = "The page works.";
  } catch (error) {
    document.body.textContent = error;
  }
})();
