// Draws a scene's charts side by side. It stands at the head of shell.js and of cell.js.

function oncePerFrame(work) {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => ((waiting = false), work()));
  };
}

function drawCharts(row, scene, zoomed) {
  for (const plot of [...row.children].slice(scene.charts.length)) {
    Plotly.purge(plot);
    plot.remove();
  }
  const plots = scene.charts.map((chart, i) => {
    const plot = row.children[i] ?? row.appendChild(document.createElement("div"));
    plot.style.flex = `${chart.width} 1 0`;
    plot.zooms = chart.zooms;
    return plot;
  });
  const cramped = row.clientWidth < 0.98 * scene.width;
  paint(plots, scene, cramped, zoomed);
  // The legends' room was a guess, which another font or screen can prove wrong.
  const legends = plots.map((plot) => plot.querySelector(".legend .bg")?.getAttribute("height") ?? 0);
  const bottom = scene.axisRoom + Math.max(...legends);
  if (!(bottom > scene.charts[0]?.layout.margin.b + 2)) return;
  for (const { layout } of scene.charts) layout.margin = { ...layout.margin, b: bottom };
  paint(plots, scene, cramped, zoomed);
}

function paint(plots, scene, cramped, zoomed) {
  const sizes = plots.map((plot) => ({ width: plot.clientWidth, height: plot.clientHeight }));
  plots.forEach((plot, i) => {
    const { data, layout, gaps } = scene.charts[i];
    restack(layout, gaps, sizes[i].height - layout.margin.t - layout.margin.b);
    // The margins were set for the scene's width. Letting Plotly widen them costs a second drawing.
    layout.margin.autoexpand = cramped;
    const fresh = !plot.data;
    Plotly.react(plot, data, { ...layout, ...sizes[i], uirevision: scene.revision }, scene.config);
    if (fresh) plot.on("plotly_relayout", (moved) => plot.zooms && reportZoom(moved, zoomed));
  });
}

// The gaps between panels hold text, so they keep their pixels whatever the figure's height.
function restack(layout, gaps, height) {
  const axes = [layout.yaxis, ...gaps.map((_, i) => layout[`yaxis${i + 2}`])];
  const shares = [...gaps.map((gap) => Math.min(0.25, gap / height)), 0];
  const sum = (values) => values.reduce((a, b) => a + b);
  const sizes = axes.map(({ domain }) => domain[1] - domain[0]);
  let top = 1;
  axes.forEach((axis, i) => {
    axis.domain = [Math.max(0, top - (sizes[i] / sum(sizes)) * (1 - sum(shares))), top];
    top = axis.domain[0] - shares[i];
  });
}

function reportZoom(moved, zoomed) {
  for (const axis of ["xaxis", "xaxis2", "xaxis3"]) {
    const span = [moved[`${axis}.range[0]`], moved[`${axis}.range[1]`]];
    if (moved[`${axis}.autorange`]) return zoomed([]);
    if (!span.includes(undefined)) return zoomed(span);
  }
}
