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
  const sizes = plots.map((plot) => ({ width: plot.clientWidth, height: plot.clientHeight }));
  plots.forEach((plot, i) => {
    const { data, layout } = scene.charts[i];
    const fresh = !plot.data;
    Plotly.react(plot, data, { ...layout, ...sizes[i], uirevision: scene.revision }, scene.config);
    if (fresh) plot.on("plotly_relayout", (moved) => plot.zooms && reportZoom(moved, zoomed));
  });
}

function reportZoom(moved, zoomed) {
  for (const axis of ["xaxis", "xaxis2", "xaxis3"]) {
    const span = [moved[`${axis}.range[0]`], moved[`${axis}.range[1]`]];
    if (moved[`${axis}.autorange`]) return zoomed([]);
    if (!span.includes(undefined)) return zoomed(span);
  }
}
