// The deviation charts of a dataset, for the formulations that the visitor ticks.
document.querySelectorAll(".deviations").forEach((block) => {
  const { checkbox, contentOf, draw, filledIn, typicalSpan } = rahmentafel;
  const { points, formulations, origins, unit, pooled, key, templates } = contentOf(block);
  const boxes = block.querySelector("fieldset div");
  const farPoints = block.querySelector('[name="far"]');
  const TYPICAL_SHARE = 0.95;

  function rowsOf(formulation, alone) {
    const rows = points.map((point, i) => ({ ...point, deviation: formulation.deviations[i], bar: alone ? formulation.bars[i] : null }));
    return rows
      .filter(({ deviation }) => deviation !== null)
      .map((row) => ({
        ...row,
        formulation: formulation.label,
        series: alone ? row.kind : formulation.label,
        reading: `${row.deviation > 0 ? "+" : ""}${row.deviation.toPrecision(3)} ${unit}`,
      }));
  }

  // A few very long bars must not flatten all the rest, so they may run off the chart.
  function span(rows) {
    const bars = rows.map(({ bar }) => bar).filter(Boolean).sort((a, b) => a - b);
    const longest = 2 * (bars[bars.length >> 1] ?? 0);
    const ends = rows.flatMap(({ deviation, bar }) => [deviation - Math.min(bar, longest), deviation + Math.min(bar, longest)]);
    const [low, high] = ends.reduce(([low, high], end) => [Math.min(low, end), Math.max(high, end)], [0, 0]);
    const margin = 0.05 * (high - low) || 1;
    return [low - margin, high + margin];
  }

  function redraw() {
    const ticked = formulations.filter((_, i) => boxes.children[i].control.checked);
    const alone = ticked.length === 1;
    const all = ticked.flatMap((formulation) => rowsOf(formulation, alone));
    const [low, high] = typicalSpan(all.map(({ deviation }) => deviation), TYPICAL_SHARE);
    const near = all.filter(({ deviation }) => deviation >= low && deviation <= high);
    const rows = pooled && !farPoints.checked ? near : all;
    if (pooled) farPoints.parentElement.hidden = near.length === all.length;
    const series = alone ? origins : ticked;
    const values = {
      $series: series.map(({ label }) => label),
      $colours: series.map(({ colour }) => colour),
      $origins: origins.map(({ label }) => label),
      $span: span(rows),
      $title: `Deviation, ${unit}`,
    };
    const mode = alone ? "alone" : "several";
    const leftOut = rows.length < all.length && `${all.length - rows.length} of ${all.length} points lie beyond this axis`;
    const usermeta = { renderer: pooled ? "canvas" : "svg" };
    const title = { text: `${alone ? ticked[0].label : "Formulations"} minus data`, subtitle: [key[mode], leftOut].filter(Boolean) };
    block.querySelectorAll(".chart").forEach((chart, i) => {
      const template = templates[mode][i];
      draw(chart, { ...filledIn(template, values), title, usermeta, datasets: { ...template.datasets, points: rows } });
    });
  }

  // A cell of the score matrix names its formulation in the URL. Else the page may name one, and else all are shown.
  const wanted = [new URLSearchParams(location.search).get("show"), block.closest("[data-chosen]")?.dataset.chosen];
  const first = wanted.find((name) => formulations.some(({ id }) => id === name));
  boxes.append(...formulations.map((formulation) => checkbox(formulation, !first || formulation.id === first)));
  block.addEventListener("change", redraw);
  redraw();
});
