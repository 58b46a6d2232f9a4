// Draws and saves the charts, and gives the other scripts what they share. Nothing is loaded from another host.
const rahmentafel = (() => {
  const vegaUrl = new URL("vega.js", document.currentScript.src);
  const SAVED_WIDTH = 640;
  const SAVED_DOTS_A_PIXEL = 3;
  const specs = new Map();
  const drawings = new Map();
  let vegaLoaded;

  function element(name, properties = {}, ...children) {
    const made = Object.assign(document.createElement(name), properties);
    made.append(...children);
    return made;
  }

  function loadVega() {
    vegaLoaded ??= new Promise((onload, onerror) => document.head.append(element("script", { src: vegaUrl, onload, onerror })));
    return vegaLoaded;
  }

  const isDark = () => document.body.dataset.mdColorScheme === "slate";

  function chartConfig(width, dark) {
    const [text, grid, paper] = dark ? ["#c9ccd3", "#373b45", "#1e2129"] : ["#33373d", "#e6e8eb", "#ffffff"];
    const labels = { labelColor: text, titleColor: text, labelFontSize: 11, titleFontSize: 12, titleFontWeight: "normal" };
    return {
      background: paper,
      font: "system-ui, sans-serif",
      view: { stroke: grid },
      text: { color: text },
      title: { color: text, subtitleColor: text, anchor: "start", fontSize: 12, fontWeight: "normal", subtitleFontSize: 11, limit: width - 10 },
      axis: { ...labels, gridColor: grid, domainColor: grid, tickColor: grid },
      legend: { ...labels, orient: "bottom", columns: Math.max(1, Math.floor(width / 240)), labelLimit: 230, symbolOpacity: 1, symbolBaseFillColor: text, symbolBaseStrokeColor: text, layout: { bottom: { direction: "vertical" } } },
      style: { halo: { stroke: paper }, ink: { color: text } },
    };
  }

  async function render(chart) {
    const spec = specs.get(chart);
    const options = {
      actions: false,
      renderer: spec.usermeta?.renderer ?? "svg",
      config: chartConfig(Math.max(chart.clientWidth, Number(spec.width) || 0), isDark()),
      tooltip: { theme: isDark() ? "dark" : "light" },
    };
    const drawing = await vegaEmbed(chart, structuredClone(spec), options);
    if (specs.get(chart) === spec) chart.dataset.drawn = "yes";
    return drawing;
  }

  // Drawings of one chart queue up, so that the last choice is the one that stays.
  function draw(chart, spec) {
    specs.set(chart, spec);
    delete chart.dataset.drawn;
    const before = drawings.get(chart) ?? loadVega();
    drawings.set(chart, before.then((drawing) => (drawing.finalize?.(), render(chart))));
  }

  function withParams(spec, values) {
    const params = spec.params.map((param) => (param.name in values ? { ...param, value: values[param.name] } : param));
    return { ...spec, params };
  }

  // A copy of a template, with each list ["$name"] replaced by the value of that name.
  const filledIn = (template, values) =>
    JSON.parse(JSON.stringify(template), (_, part) => (Array.isArray(part) && part.length === 1 && Object.hasOwn(values, part[0]) && values[part[0]]) || part);

  // A saved chart shows what the visitor chose, but always dark on white and at one size.
  async function save(chart, format) {
    const { view } = await drawings.get(chart);
    let spec = specs.get(chart);
    const bound = (spec.params ?? []).filter((param) => param.bind).map(({ name }) => [name, view.signal(name)]);
    if (bound.length) spec = withParams(spec, Object.fromEntries(bound));
    const width = Number(spec.width) || SAVED_WIDTH;
    const copy = await vegaEmbed(element("div"), { ...structuredClone(spec), width }, { actions: false, config: chartConfig(width, false) });
    const number = [...document.querySelectorAll(".chart")].indexOf(chart) + 1;
    const page = location.pathname.split("/").pop().replace(".html", "") || "index";
    const href = await copy.view.toImageURL(format, format === "png" ? SAVED_DOTS_A_PIXEL : 1);
    element("a", { href, download: `${page}-${number}.${format}` }).click();
    copy.finalize();
  }

  function addSaveButtons(chart) {
    const button = (format) => element("button", { type: "button", onclick: () => save(chart, format) }, `Save ${format.toUpperCase()}`);
    chart.closest("figure").querySelector("figcaption").append(element("span", { className: "save" }, button("svg"), button("png")));
  }

  // A row of a table can name a chart, and the values of its parameters that show the row's place.
  function showTarget() {
    document.querySelector("td:target")?.scrollIntoView({ block: "center", inline: "center" });
    const { chart, params } = document.querySelector("[data-chart]:target")?.dataset ?? {};
    if (!chart) return;
    for (const shown of document.querySelectorAll(`#${chart} .chart`)) draw(shown, withParams(specs.get(shown), JSON.parse(params)));
  }

  function checkbox({ id, label, colour }, checked) {
    const swatch = element("span", { className: "swatch" });
    swatch.style.background = colour;
    return element("label", {}, element("input", { type: "checkbox", value: id, checked }), swatch, label);
  }

  // Keeps the wanted value if it is among the options, which are pairs of value and label.
  function fill(select, options, ...wanted) {
    select.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
    select.value = wanted.find((value) => options.some(([offered]) => offered === value)) ?? options[0][0];
  }

  function remember(choices) {
    const query = new URLSearchParams(Object.entries(choices).filter(([, value]) => value));
    history.replaceState(null, "", `?${query}${location.hash}`);
  }

  const contentOf = (block) => JSON.parse(block.querySelector(":scope > script").textContent);

  // Two maps of the same cells hold them once.
  function specOf(figure) {
    const spec = contentOf(figure);
    return spec.usermeta?.sharesData ? { ...spec, datasets: contentOf(figure.previousElementSibling).datasets } : spec;
  }

  // The span of most values: without the far ones, if those would flatten all the rest.
  function typicalSpan(values, share) {
    const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
    const at = (place) => sorted[Math.round(place * (sorted.length - 1))] ?? 0;
    const [low, high] = [Math.min(0, at((1 - share) / 2)), Math.max(0, at((1 + share) / 2))];
    const room = high - low || Infinity;
    return [Math.max(at(0), low - room), Math.min(at(1), high + room)];
  }

  document.querySelectorAll("figure:has(> script)").forEach((figure) => draw(figure.querySelector(".chart"), specOf(figure)));
  document.querySelectorAll(".chart").forEach(addSaveButtons);
  document.querySelectorAll("form.controls").forEach((form) => form.addEventListener("submit", (event) => event.preventDefault()));
  addEventListener("load", showTarget);
  addEventListener("hashchange", showTarget);
  new MutationObserver(() => specs.forEach((spec, chart) => draw(chart, spec))).observe(document.body, {
    attributeFilter: ["data-md-color-scheme"],
  });
  return { checkbox, contentOf, draw, element, fill, filledIn, remember, typicalSpan };
})();
