// The page Compare. Its choices stand in the URL, so that a view can be passed on.
document.querySelectorAll(".explorer").forEach((block) => {
  const { checkbox, contentOf, draw, element, fill, filledIn, remember, typicalSpan } = rahmentafel;
  const { template, formulations, systems, fluids } = contentOf(block);
  const selects = Object.fromEntries([...block.querySelectorAll("select")].map((select) => [select.name, select]));
  const boxes = block.querySelector("fieldset div");
  const query = new URLSearchParams(location.search);
  const hidden = new Set(query.get("hide")?.split(","));
  const labelled = (entries) => Object.entries(entries).map(([name, { label }]) => [name, label]);
  const SCALES = [["typical", "Without the spikes"], ["all", "All"]];
  const TYPICAL_SHARE = 0.8;
  const EVEN_STEPS = 200;
  const MOST_STRETCHES = 4;

  // Fills each list in turn, as the later ones depend on the earlier.
  function refill(wanted) {
    const choose = (name, options, fallback) => (fill(selects[name], options, wanted(name), fallback), selects[name].value);
    const fluid = fluids[choose("fluid", labelled(fluids))];
    const quantity = fluid.quantities[choose("quantity", labelled(fluid.quantities))];
    const along = choose("along", labelled(fluid.paths).filter(([path]) => path in quantity.curves), fluid.first_path);
    choose("range", labelled(fluid.paths[along].ranges));
    const offered = formulations.filter(({ id }) => id in quantity.curves[along]);
    choose("reference", offered.map(({ id, label }) => [id, label]), fluid.standard);
    choose("units", labelled(systems));
    choose("scale", SCALES);
    boxes.replaceChildren(...offered.map((formulation) => checkbox(formulation, !hidden.has(formulation.id))));
  }

  // What the visitor has chosen, with a series of states for each formulation, in the chosen units.
  function currentView() {
    const { quantities, paths } = fluids[selects.fluid.value];
    const [quantity, path] = [quantities[selects.quantity.value], paths[selects.along.value]];
    const { temperature, pressure, [selects.quantity.value]: unit } = systems[selects.units.value].units;
    const curves = quantity.curves[selects.along.value];
    const reference = formulations.find(({ id }) => id === selects.reference.value);
    const stated = quantity.uncertainties[selects.along.value]?.[reference.id];
    const [coldest, hottest] = path.ranges[selects.range.value].limits;
    const places = [...path.T.keys()].filter((i) => path.T[i] >= coldest && path.T[i] <= hottest);

    function state(value, i) {
      const base = curves[reference.id][i];
      const size = (difference) => (quantity.percent ? (100 * difference) / base : difference / unit.factor);
      return {
        t: path.T[i] / temperature.factor - temperature.offset,
        value: value === null ? null : value / unit.factor,
        deviation: value === null || base === null ? null : size(value - base),
        uncertainty: base === null || (stated?.[i] ?? null) === null ? null : size(stated[i]),
      };
    }

    const statesOf = ({ id }) => places.map((i) => state(curves[id][i], i));
    const shown = formulations.filter(({ id }) => id in curves && !hidden.has(id));
    const series = shown.map((formulation) => ({ ...formulation, states: statesOf(formulation) }));
    const units = { temperature: temperature.unit, value: unit.unit, deviation: quantity.percent ? "%" : unit.unit };
    const converted = path.pressure && pressure.unit !== "bar" ? `, or ${Number((path.pressure / pressure.factor).toPrecision(5))} ${pressure.unit}` : "";
    return { quantity, title: path.label + converted, reference, series, units, band: statesOf(reference) };
  }

  function withMargin(values) {
    const finite = values.filter(Number.isFinite);
    const [low, high] = finite.length ? [Math.min(...finite), Math.max(...finite)] : [0, 0];
    const margin = 0.04 * (high - low) || 1;
    return [low - margin, high + margin];
  }

  // The states crowd around a spike, so what is typical is judged at even steps of temperature.
  function atEvenSteps(states) {
    const [first, last] = [states[0].t, states.at(-1).t];
    const steps = Array.from({ length: EVEN_STEPS }, (_, step) => first + ((last - first) * step) / EVEN_STEPS);
    return steps.map((t) => states.find((state) => state.t >= t).deviation);
  }

  function drawCharts({ quantity, title, reference, series, units, band }) {
    const others = series.filter(({ id }) => id !== reference.id);
    const deviations = others.flatMap(({ states }) => states.map(({ deviation }) => deviation));
    const typical = others.flatMap(({ states }) => typicalSpan(atEvenSteps(states), TYPICAL_SHARE));
    const bandWidths = band.flatMap(({ uncertainty }) => (uncertainty === null ? [] : [uncertainty, -uncertainty]));
    const span = withMargin([0, ...(!others.length ? bandWidths : selects.scale.value === "all" ? deviations : typical)]);
    const isCut = deviations.some((deviation) => deviation !== null && (deviation < span[0] || deviation > span[1]));
    const notes = [bandWidths.length && `Grey: the uncertainty of ${reference.label}`, isCut && "Spikes run off this axis; the table has the largest"];
    const panels = [
      {
        field: "deviation",
        span,
        axis: `Minus ${reference.label}, ${units.deviation}`,
        subtitle: notes.filter(Boolean),
        band: band.map(({ t, uncertainty }) => ({ t, y: uncertainty, y2: uncertainty && -uncertainty })),
      },
      {
        field: "value",
        span: withMargin(series.flatMap(({ states }) => states.map(({ value }) => value))),
        axis: `${quantity.label}, ${units.value}`,
        subtitle: [],
        band: [],
      },
    ];
    block.querySelectorAll(".chart").forEach((chart, number) => {
      const { field, span, axis, subtitle, band } = panels[number];
      const curves = series.flatMap(({ label, states }) => states.map((state) => ({ formulation: label, t: state.t, y: state[field] })));
      const spec = filledIn(template, {
        $series: series.map(({ label }) => label),
        $colours: series.map(({ colour }) => colour),
        $span: span,
        $x: `Temperature, ${units.temperature}`,
        $y: axis,
      });
      draw(chart, { ...spec, title: { text: title, subtitle }, datasets: { curves, band } });
    });
  }

  const isJudged = ({ deviation, uncertainty }) => deviation !== null && uncertainty !== null;
  const isOutside = (state) => isJudged(state) && Math.abs(state.deviation) > Math.abs(state.uncertainty);
  const short = (number, digits) => String(Number(number.toPrecision(digits)));

  // The runs of neighbouring states that lie outside the uncertainty, as text.
  function stretchesOutside(states, unit) {
    const runs = [];
    states.forEach((state, i) => {
      if (!isOutside(state)) return;
      if (i > 0 && isOutside(states[i - 1])) runs.at(-1)[1] = state.t;
      else runs.push([state.t, state.t]);
    });
    const texts = runs.map((ends) => [...new Set(ends.map((t) => short(t, 4)))].join(" to "));
    const more = texts.length > MOST_STRETCHES ? `, and ${texts.length - MOST_STRETCHES} more up to ${short(runs.at(-1)[1], 4)} ${unit}` : "";
    return texts.length ? `${texts.slice(0, MOST_STRETCHES).join(", ")} ${unit}${more}` : "nowhere";
  }

  function verdictRow({ label, states }, units) {
    const compared = states.filter(({ deviation }) => deviation !== null);
    const judged = states.filter(isJudged);
    const largest = compared.reduce((a, b) => (Math.abs(b.deviation) > Math.abs(a.deviation) ? b : a), compared[0]);
    const unstated = compared.length > judged.length ? `; no figure at ${compared.length - judged.length} more` : "";
    const cells = [
      judged.length ? `${judged.filter((state) => !isOutside(state)).length} of ${judged.length}${unstated}` : largest ? "no uncertainty stated" : "out of range",
      judged.length ? stretchesOutside(states, units.temperature) : "",
      largest ? `${short(largest.deviation, 3)} ${units.deviation} at ${short(largest.t, 5)} ${units.temperature}` : "",
    ];
    return element("tr", {}, element("th", { scope: "row" }, label), ...cells.map((text) => element("td", {}, text)));
  }

  function redraw() {
    const view = currentView();
    const others = view.series.filter(({ id }) => id !== view.reference.id);
    drawCharts(view);
    block.querySelector(".verdicts tbody").replaceChildren(...others.map((series) => verdictRow(series, view.units)));
  }

  block.addEventListener("change", ({ target }) => {
    if (target.type === "checkbox") hidden[target.checked ? "delete" : "add"](target.value);
    else refill((name) => selects[name].value);
    remember({ ...Object.fromEntries(Object.entries(selects).map(([name, { value }]) => [name, value])), hide: [...hidden].join() });
    redraw();
  });
  refill((name) => query.get(name));
  redraw();
});
