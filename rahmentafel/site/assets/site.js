// Draws the charts, and drives the tables' and the comparison's controls. It loads nothing from another host.
(() => {
  const vegaUrl = new URL("vega.js", document.currentScript.src);
  const specs = new Map();
  const views = new Map();
  let vegaLoaded;

  function loadVega() {
    vegaLoaded ??= new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement("script"), { src: vegaUrl, onload, onerror }));
    });
    return vegaLoaded;
  }

  const isDark = () => document.body.dataset.mdColorScheme === "slate";

  function chartConfig(width) {
    const [text, grid] = isDark() ? ["#c9ccd3", "#373b45"] : ["#33373d", "#e6e8eb"];
    const labels = { labelColor: text, titleColor: text, labelFontSize: 11, titleFontSize: 12, titleFontWeight: "normal" };
    return {
      background: "transparent",
      font: "system-ui, sans-serif",
      view: { stroke: grid },
      text: { color: text },
      axis: { ...labels, gridColor: grid, domainColor: grid, tickColor: grid },
      legend: { ...labels, orient: "bottom", columns: Math.max(1, Math.floor(width / 200)), labelLimit: 190, symbolBaseFillColor: text },
    };
  }

  async function draw(element, spec) {
    specs.set(element, spec);
    await loadVega();
    views.get(element)?.finalize();
    const options = {
      actions: false,
      renderer: "svg",
      config: chartConfig(element.clientWidth),
      tooltip: { theme: isDark() ? "dark" : "light" },
    };
    views.set(element, await vegaEmbed(element, structuredClone(spec), options));
    element.dataset.drawn = "yes";
  }

  function makeSortable(table) {
    const compare = new Intl.Collator("en", { numeric: true }).compare;
    table.querySelectorAll("thead th").forEach((header, column) => {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: header.textContent });
      header.replaceChildren(button);
      button.addEventListener("click", () => {
        const direction = header.ariaSort === "ascending" ? -1 : 1;
        table.querySelectorAll("thead th").forEach((other) => other.removeAttribute("aria-sort"));
        header.ariaSort = direction > 0 ? "ascending" : "descending";
        const rows = [...table.tBodies[0].rows];
        rows.sort((a, b) => direction * compare(a.cells[column].textContent, b.cells[column].textContent));
        table.tBodies[0].append(...rows);
      });
    });
  }

  function makeFilterable(block) {
    const [input, select, output] = ["input", "select", "output"].map((name) => block.querySelector(name));
    const rows = [...block.querySelectorAll("tbody tr")];
    const apply = () => {
      for (const row of rows) {
        const matches = row.textContent.toLowerCase().includes(input.value.trim().toLowerCase());
        row.hidden = !(matches && row.querySelector(".key").textContent.includes(select.value));
      }
      output.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
    };
    block.addEventListener("input", apply);
    apply();
  }

  function makeExplorer(block) {
    const { template, colours, fluids } = JSON.parse(block.querySelector("script").textContent);
    const colourOf = new Map(colours);
    const { fluid, quantity, pressure } = block.querySelector("form").elements;
    const boxes = block.querySelector("fieldset div");
    const unticked = new Set();

    function fill(select, options, fallback) {
      const before = select.value;
      select.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
      select.value = options.some(([value]) => String(value) === before) ? before : fallback;
    }

    function checkbox(id) {
      const input = Object.assign(document.createElement("input"), { type: "checkbox", value: id, checked: !unticked.has(id) });
      const swatch = Object.assign(document.createElement("span"), { className: "swatch" });
      swatch.style.background = colourOf.get(id);
      const label = document.createElement("label");
      label.append(input, swatch, id);
      return label;
    }

    function refill() {
      const { isobars, quantities } = fluids[fluid.value];
      fill(quantity, Object.entries(quantities).map(([name, { label }]) => [name, label]), "density");
      fill(pressure, isobars.map((bar, index) => [index, `${bar} bar`]), 3);
      boxes.replaceChildren(...Object.keys(quantities[quantity.value].curves).map(checkbox));
    }

    function redraw() {
      const { t, quantities } = fluids[fluid.value];
      const { titles, curves } = quantities[quantity.value];
      const ids = Object.keys(curves).filter((id) => !unticked.has(id));
      block.querySelectorAll(".chart").forEach((element, kind) => {
        const spec = structuredClone(template);
        const point = (id) => (t, i, all) => ({ formulation: id, t, y: curves[id][kind][pressure.value * all.length + i] });
        spec.datasets.curves = ids.flatMap((id) => t.map(point(id)));
        spec.encoding.y.title = titles[kind];
        spec.encoding.color.scale = { domain: ids, range: ids.map((id) => colourOf.get(id)) };
        draw(element, spec);
      });
    }

    block.addEventListener("change", ({ target }) => {
      if (target.type === "checkbox") unticked[target.checked ? "delete" : "add"](target.value);
      else refill();
      redraw();
    });
    fill(fluid, Object.entries(fluids).map(([name, { label }]) => [name, label]), "water");
    refill();
    redraw();
  }

  for (const script of document.querySelectorAll("figure > script")) {
    draw(script.parentElement.querySelector(".chart"), JSON.parse(script.textContent));
  }
  document.querySelectorAll("table.sortable").forEach(makeSortable);
  document.querySelectorAll(".filtered").forEach(makeFilterable);
  document.querySelectorAll("#explorer").forEach(makeExplorer);
  document.querySelectorAll("form.controls").forEach((form) => form.addEventListener("submit", (event) => event.preventDefault()));

  const showTarget = () => document.querySelector("td:target")?.scrollIntoView({ block: "center", inline: "center" });
  addEventListener("load", showTarget);
  addEventListener("hashchange", showTarget);
  new MutationObserver(() => specs.forEach((spec, element) => draw(element, spec))).observe(document.body, {
    attributeFilter: ["data-md-color-scheme"],
  });
})();
