// The app's page: tabs, a place for the controls, and the figures.

const PAGE = `
<header>
  <span class="brand">labkit</span><nav aria-label="Views"></nav>
  <button data-key="t" title="Key: T">Dark</button>
  <button data-key="p" title="Key: P">Present</button>
</header>
<aside></aside>
<main><div class="caption"></div><div class="lk-charts"></div><div class="notes"></div></main>
<p class="keys">↑ ↓ choose a slider, ← → move it<br>N new sample, 1–9 views</p>
<footer></footer>`;
const KEYS = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", "n", "t", "p", " "];

export function render({ model }) {
  const page = document.createElement("div");
  const find = (selector) => page.querySelector(selector);
  let count = 0;
  const order = (what) => (model.order = { ...what, count: ++count });

  page.className = "page";
  page.innerHTML = PAGE;
  page.append(plotlyStyle());
  find("aside").append(model.get_child("controls"));
  find("footer").append(model.get_child("saver"));
  for (const [name, title] of model.tabs) {
    const tab = Object.assign(document.createElement("a"), { href: `?view=${name}`, textContent: title });
    tab.dataset.view = name;
    tab.onclick = (event) => {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      order({ view: name });
    };
    find("nav").append(tab);
  }
  for (const button of page.querySelectorAll("[data-key]")) {
    button.onclick = () => (button.blur(), order({ key: button.dataset.key }));
  }
  document.addEventListener("keydown", (event) => press(event, model.tabs, order));

  assistPointer(find("aside"));

  const showAddress = addressBar();
  const show = () => (showState(page, model.state), showAddress(model.state));
  const draw = oncePerFrame(() => drawScene(page, model.scene, order));
  model.on("state", show);
  model.on("scene", draw);
  model.on("after_render", () => order({ built: true }));
  show();
  new ResizeObserver(draw).observe(find(".lk-charts"));
  return page;
}

// Plotly writes its rules into the document, and they don't reach into a component.
function plotlyStyle() {
  const rules = document.getElementById("plotly.js-style-global")?.sheet.cssRules ?? [];
  const style = document.createElement("style");
  style.textContent = [...rules].map((rule) => rule.cssText).join("\n");
  return style;
}

// A control that was worked by the pointer hands the keys back, and a checkbox's words tick it.
function assistPointer(controls) {
  let pointing = false;
  const release = (event) => {
    const target = event.composedPath()[0];
    if (pointing) setTimeout(() => target.closest("select, button, [role=slider]")?.blur());
  };
  controls.addEventListener("pointerdown", () => (pointing = true), true);
  controls.addEventListener("keydown", () => (pointing = false), true);
  controls.addEventListener("input", release);
  controls.addEventListener("click", (event) => {
    const [target] = event.composedPath();
    const box = target.getRootNode().querySelector("input[type=checkbox]");
    if (box && target !== box) box.click();
    if (!target.closest("select")) release(event);
  });
}

function press(event, tabs, order) {
  const target = event.composedPath()[0];
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const ownKeys =
    target.matches("select, input[type=text]") ||
    (target.matches("[role=slider]") && key.startsWith("Arrow")) ||
    (target.matches("button, input") && key === " ");
  if (ownKeys || event.ctrlKey || event.metaKey || event.altKey) return;
  if (/^[1-9]$/.test(key) && tabs[key - 1]) order({ view: tabs[key - 1][0] });
  else if (KEYS.includes(key)) order({ key });
  else return;
  event.preventDefault();
}

let dimTimer;
function showState(page, state) {
  if (page.palette !== state.palette) document.documentElement.style.cssText = page.palette = state.palette;
  if (document.title !== state.title) document.title = state.title;
  page.classList.toggle("present", state.wide);
  page.classList.toggle("busy", state.busy);
  // Only a long wait dims the old picture: fading it costs a repaint.
  clearTimeout(dimTimer);
  if (state.busy) dimTimer = setTimeout(() => page.classList.add("waiting"), 600);
  else page.classList.remove("waiting");
  page.querySelector("[data-key=t]").ariaPressed = state.dark;
  page.querySelector("[data-key=p]").ariaPressed = state.present;
  for (const tab of page.querySelectorAll("nav a")) {
    tab.ariaCurrent = tab.dataset.view === state.view ? "page" : null;
  }
}

// Each view is a step of the history. Moves within a view are merged and written after a pause,
// since browsers limit how often a page may change its address.
function addressBar() {
  let [latest, timer, leaving] = [null, 0, false];
  const write = () => history.replaceState(null, "", `?${latest.query}`);
  window.addEventListener("popstate", () => {
    leaving = true; // the address is now another step's
    clearTimeout(timer);
    location.reload();
  });
  return ({ view, query }) => {
    if (leaving || !query || query === latest?.query) return;
    clearTimeout(timer);
    if (latest && latest.view !== view) {
      write();
      history.pushState(null, "", `?${query}`);
    } else timer = setTimeout(write, 300);
    latest = { view, query };
  };
}

function drawScene(page, text, order) {
  const scene = JSON.parse(text);
  page.querySelector(".caption").innerHTML = scene.caption;
  page.querySelector(".notes").innerHTML = scene.notes;
  drawCharts(page.querySelector(".lk-charts"), scene, (zoom) => order({ zoom }));
  page.dataset.shows = scene.revision;
  page.dataset.done = scene.done;
}
