// Each figure is drawn when it comes into view, and all of them before printing.
const PRINT_WIDTH = 660;
const drawn = new Set();

function draw(figure, width) {
  const { data, layout, frames } = JSON.parse(figure.querySelector("script").textContent);
  const plot = figure.querySelector(".plot"), slider = figure.querySelector("input");
  const grid = { gridcolor: "#e9ecf0", automargin: true };
  const legendRows = Math.min(data.filter((trace) => trace.name && trace.showlegend !== false).length / 3, 6);
  const look = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1b2430" },
    margin: { l: 10, r: 10, t: 28, b: 10 },
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", maxheight: 130 },
    showlegend: true,
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...layout,
    height: (layout.height ?? 340) + 20 * Math.ceil(legendRows),
    width: width ?? plot.clientWidth,
    xaxis: { ...grid, ...layout.xaxis },
    yaxis: { ...grid, ...layout.yaxis },
  };
  const show = () => {
    const frame = slider && frames[slider.value];
    if (frame) figure.querySelector("output").textContent = frame.label;
    const traces = data.map((trace) => (frame && trace.type === "contour" ? { ...trace, z: frame.z } : trace));
    Plotly.react(plot, traces, look, { displaylogo: false, showSendToCloud: false });
  };
  if (slider) slider.oninput = show;
  drawn.add(figure);
  show();
}

const figures = [...document.querySelectorAll("figure:has(.plot)")];
const watcher = new IntersectionObserver(
  (entries) => entries.forEach(({ isIntersecting, target }) => isIntersecting && !drawn.has(target) && draw(target)),
  { rootMargin: "400px" },
);
figures.forEach((figure) => watcher.observe(figure));
addEventListener("beforeprint", () => figures.forEach((figure) => draw(figure, PRINT_WIDTH)));
addEventListener("afterprint", () => figures.forEach((figure) => draw(figure)));

let lastWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== lastWidth && !matchMedia("print").matches) drawn.forEach((figure) => draw(figure));
  lastWidth = innerWidth;
});
