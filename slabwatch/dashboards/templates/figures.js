// The report shows one view at a time, and in it one pick of figures. The address keeps both.
const PRINT_WIDTH = 660;
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const figures = all("figure:has(.plot)"), views = all("[data-view]"), bounds = all("[data-bound]");
const pool = JSON.parse(document.querySelector("#arrays").textContent);
const whole = bounds.map((field) => field.defaultValue);
const isServed = Boolean(document.querySelector("[data-served]"));
let range = null; // of time, which the figures share

function unpacked(_, value) {
  if (value?.array === undefined) return value;
  const { bytes, kind, rows } = pool[value.array];
  const buffer = Uint8Array.from(atob(bytes), (one) => one.charCodeAt(0)).buffer;
  const numbers = [...new { f4: Float32Array, f8: Float64Array, u1: Uint8Array }[kind](buffer)];
  const width = numbers.length / rows;
  return rows ? Array.from({ length: rows }, (_, row) => numbers.slice(row * width, (row + 1) * width)) : numbers;
}

// A served page fetches a thinned line's readings in the chosen range.
async function inFull(trace) {
  if (!trace.meta?.point || !trace.meta.thinned) return trace;
  const [first, last] = range ?? [whole[0], `${whole[1]} 23:59`];
  const query = new URLSearchParams({ ...trace.meta, first, last });
  return fetch(`series?${query}`).then((reply) => reply.json()).then((full) => ({ ...trace, ...full }), () => trace);
}

const isThinned = (trace) => trace.meta?.thinned === true;
const THINNED = "This shows only the highest and lowest value of each stretch. `slabwatch export` gives every reading.";

// A picked reading tells of its file and its calibration.
async function traced(figure, { data, x }) {
  if (data.meta?.column !== "value") return;
  const query = new URLSearchParams({ ...data.meta, time: x });
  const told = isServed && (await fetch(`reading?${query}`).then((reply) => reply.json()).catch(() => null));
  figure.querySelector(".traced").textContent = told?.text ?? "To see a reading's file and calibration, open this report with `slabwatch serve`.";
}

function draw(figure, width) {
  const { data, layout, frames, follows } = (figure.spec ??= JSON.parse(figure.querySelector("script").textContent, unpacked));
  const plot = figure.querySelector(".plot"), slider = figure.querySelector("input"), frame = slider && frames[slider.value];
  const grid = { gridcolor: "#e9ecf0", automargin: true };
  const shared = range ?? (bounds.length && [whole[0], `${whole[1]} 23:59`]);
  width ??= plot.clientWidth;
  const legendRows = Math.min(data.filter((trace) => trace.name && trace.showlegend !== false).length / (width < 500 ? 2 : 3), 6);
  const look = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1b2430" },
    margin: { l: 10, r: 10, t: 28, b: 10 },
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", maxheight: 130 },
    showlegend: true,
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...structuredClone(layout),
    height: (layout.height ?? 300) + 20 * Math.ceil(legendRows),
    width,
    xaxis: { ...grid, ...layout.xaxis, ...(follows && shared && { range: [...shared] }) },
    yaxis: { ...grid, ...layout.yaxis, ...(figure.heights && { range: [...figure.heights], autorange: false }) },
  };
  if (frame) figure.querySelector("output").textContent = frame.label;
  const show = (traces) => {
    figure.querySelector(".thinned").textContent = traces.some(isThinned) ? THINNED : "";
    Plotly.react(plot, traces, look, { displaylogo: false, showSendToCloud: false, doubleClick: "autosize" });
  };
  const isNew = !plot.data, turn = (figure.turn = Symbol());
  show(data.map((trace) => (frame && trace.type === "contour" ? { ...trace, z: frame.z } : trace)));
  if (isNew && follows) plot.on("plotly_relayout", (change) => zoomed(figure, change));
  if (isNew) plot.on("plotly_click", ({ points }) => traced(figure, points[0]));
  if (isServed && range && data.some(isThinned)) {
    Promise.all(data.map(inFull)).then((traces) => figure.turn === turn && show(traces));
  }
}

const drawShown = () => figures.filter((figure) => figure.offsetParent).forEach((figure) => draw(figure));

function setRange(chosen) {
  range = chosen;
  if (!range) figures.forEach((figure) => (figure.heights = null));
  bounds.forEach((field, end) => (field.value = (range ?? whole)[end].slice(0, 10)));
  drawShown();
}

function zoomed(figure, change) {
  if ("yaxis.range[0]" in change) figure.heights = [change["yaxis.range[0]"], change["yaxis.range[1]"]];
  else if (change["yaxis.autorange"]) figure.heights = null;
  if (change["xaxis.range[0]"]) setRange([change["xaxis.range[0]"], change["xaxis.range[1]"]]);
  else if (change["xaxis.autorange"]) setRange(null);
}

function follow() {
  const [name, pick] = location.hash.slice(1).split("/");
  const current = views.find((view) => view.dataset.view === name) ?? views[0];
  for (const view of views) {
    view.classList.toggle("away", view !== current);
    const chooser = view.querySelector("select");
    if (!chooser) continue;
    if (view === current && [...chooser.options].some((one) => one.value === pick)) chooser.value = pick;
    all("figure", view).forEach((one) => one.classList.toggle("away", !one.dataset.picks.includes(chooser.value)));
    all("svg a", view).forEach((mark) => mark.classList.toggle("chosen", mark.getAttribute("href").endsWith(`/${chooser.value}`)));
  }
  all(".views a").forEach((tab) => (tab.ariaCurrent = tab.hash === `#${current.dataset.view}` ? "page" : null));
  drawShown();
}

function save(name, address) {
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
}

// The rows are those of the figure as it stands: its range of time, its day and its readings.
function asCsv(figure, isSimulated) {
  const plot = figure.querySelector(".plot");
  const plain = (label) => new DOMParser().parseFromString(label ?? "", "text/html").body.textContent;
  const text = (label) => `"${plain(label).replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const cell = (value) => (typeof value === "string" ? text(value) : Number.isFinite(value) ? +value.toPrecision(7) : "");
  const isTimed = plot.layout.xaxis.type === "date";
  const across = (x) => (isTimed && Number.isFinite(x) ? new Date(x).toISOString().slice(0, 19).replace("T", " ") : cell(x));
  const title = (axis) => plain(plot.layout[axis]?.title?.text);
  const day = figure.querySelector("output")?.textContent ?? "";
  const rows = [["series", text(title("xaxis") || "x"), "place", "value", "quantity", "day", "thinned", "simulated"]];
  const [first, last] = figure.spec.follows && range ? range.map((end) => Date.parse(`${end.replace(" ", "T")}${end.length > 10 ? "" : "T00:00"}Z`)) : [];
  for (const trace of plot.data) {
    const { name, x, y, z, meta } = trace;
    const quantity = z ? (meta?.key ? "state" : plain(trace.colorbar?.title?.text)) : title(trace.yaxis === "y2" ? "yaxis2" : "yaxis");
    const about = z && title("yaxis") ? `${quantity}; place: ${title("yaxis")}` : quantity;
    const cells = z ? y.flatMap((at, row) => x.map((own, n) => [own, at, meta?.key?.[z[row][n]] ?? z[row][n]])) : x.map((own, n) => [own, null, y[n]]);
    for (const [own, at, value] of cells) {
      if (own === null || own < first || own > last || Number.isNaN(value)) continue;
      rows.push([text(name), across(own), cell(at), cell(value), text(about), text(day), isThinned(trace), isSimulated]);
    }
  }
  return URL.createObjectURL(new Blob(["\ufeff", rows.join("\n")], { type: "text/csv" }));
}

for (const figure of figures) {
  const plot = figure.querySelector(".plot"), isSimulated = "simulated" in figure.dataset;
  const title = figure.querySelector("b").textContent + (isSimulated ? " (simulated)" : "");
  figure.querySelector("input")?.addEventListener("input", () => draw(figure));
  figure.querySelector("[value=csv]").onclick = () => save(`${title}.csv`, asCsv(figure, isSimulated));
  figure.querySelector("[value=svg]").onclick = async () => {
    const heading = { title: { text: title.replaceAll("&", "&amp;").replaceAll("<", "&lt;") }, margin: { t: 50 } };
    const picture = { data: plot.data, layout: { ...plot.layout, ...heading } };
    save(`${title}.svg`, await Plotly.toImage(picture, { format: "svg", width: 900, height: plot.layout.height + 80 }));
  };
}
for (const view of views) {
  view.querySelector("select")?.addEventListener("change", ({ target }) => (location.hash = `${view.dataset.view}/${target.value}`));
}
for (const field of bounds) {
  field.onchange = () => bounds[0].value && bounds[0].value <= bounds[1].value && setRange([bounds[0].value, `${bounds[1].value} 23:59`]);
}
document.querySelector("#whole")?.addEventListener("click", () => setRange(null));
addEventListener("hashchange", follow);
// On paper there is the view that is shown. The whole report has every view, but of the sensors only the chosen one.
document.querySelector("#print-all")?.addEventListener("click", () => {
  document.body.classList.add("whole");
  print();
});
addEventListener("beforeprint", () => {
  const hidden = document.body.classList.contains("whole") ? "[data-view=sensors] .away" : ".away";
  figures.filter((one) => !one.closest(hidden)).forEach((one) => draw(one, PRINT_WIDTH));
});
addEventListener("afterprint", () => {
  document.body.classList.remove("whole");
  drawShown();
});
let lastWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== lastWidth && !matchMedia("print").matches) drawShown();
  lastWidth = innerWidth;
});
follow();
