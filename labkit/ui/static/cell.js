// A view's figures in a notebook cell. It also colours the view, and reports the notebook's theme.

function loadPlotly(source) {
  return (window.labkitPlotly ??= new Promise((onload, onerror) => {
    const src = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  }));
}

function render({ model, el }) {
  const loaded = loadPlotly(model.get("plotly"));
  const [style, row] = ["style", "div"].map((tag) => el.appendChild(document.createElement(tag)));
  const tell = (name, value) => (model.set(name, value), model.save_changes());
  el.id = `lk-${Math.random().toString(36).slice(2)}`;
  row.className = "lk-charts";

  const draw = oncePerFrame(async () => {
    await loaded;
    const scene = JSON.parse(model.get("scene"));
    style.textContent = `.lk-lab:has(> #${el.id}) {${scene.palette}}`;
    row.style.height = scene.charts.length ? `${scene.height}px` : 0;
    // A cell that is off screen has no width. It is drawn when it gets one.
    if (row.clientWidth) drawCharts(row, scene, (span) => tell("zoom", [Date.now(), span]));
  });
  model.on("change:scene", draw);
  const sizes = new ResizeObserver(draw);
  sizes.observe(row);

  const report = () => tell("dark", document.body.dataset.jpThemeLight === "false");
  const themes = new MutationObserver(report);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  report();
  return () => (themes.disconnect(), sizes.disconnect());
}

export default { render };
