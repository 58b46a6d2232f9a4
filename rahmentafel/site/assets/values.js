// The included values of an archived dataset, in the units that the visitor chooses. The choice stands in the URL.
document.querySelectorAll(".included-values").forEach((block) => {
  const { contentOf, draw, remember } = rahmentafel;
  const plots = contentOf(block);

  function show(units) {
    block.querySelectorAll("[data-units]").forEach((part) => (part.hidden = part.dataset.units !== units));
    block.querySelectorAll("input").forEach((button) => (button.checked = button.value === units));
    block.querySelectorAll(".chart").forEach((chart, number) => draw(chart, plots[units][number]));
  }

  block.addEventListener("change", ({ target }) => {
    remember({ units: target.value });
    show(target.value);
  });
  const wanted = new URLSearchParams(location.search).get("units");
  show(Object.hasOwn(plots, wanted) ? wanted : "printed");
});
