// Ties a view to the notebook around it: its colours, its theme, and the width of its figures.

function render({ model, el }) {
  const report = () => {
    model.set("dark", document.body.dataset.jpThemeLight === "false");
    model.save_changes();
  };
  const themes = new MutationObserver(report);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  report();

  const style = el.appendChild(document.createElement("style"));
  el.id = `lk-${Math.random().toString(36).slice(2)}`;
  el.style.display = "none";
  const paint = () => (style.textContent = `.lk-lab:has(> #${el.id}) {${model.get("palette")}}`);
  model.on("change:palette", paint);
  paint();

  // A figure that is drawn off screen, or beside a panel that opens, gets no word of its width.
  const refit = setInterval(() => {
    const plots = [...(el.parentElement?.querySelectorAll(".js-plotly-plot") ?? [])];
    const gap = (plot) => plot.querySelector(".main-svg")?.clientWidth - plot.clientWidth;
    if (plots.some((plot) => Math.abs(gap(plot)) > 2)) window.dispatchEvent(new Event("resize"));
  }, 300);
  return () => (themes.disconnect(), clearInterval(refit));
}

export default { render };
