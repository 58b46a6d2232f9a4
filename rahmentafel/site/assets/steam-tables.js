// Shows the steam table that the visitor chooses. The choice stands in the URL.
document.querySelectorAll("div.steam-tables").forEach((block) => {
  const { contentOf, element, remember } = rahmentafel;
  const content = contentOf(block);
  const { table, units, minus } = block.querySelector("form").elements;
  const MARKS = { "*": "liquid", "^": "outside" };

  function cell(text) {
    const kinds = Object.entries(MARKS).filter(([mark]) => text.includes(mark));
    return element("td", { className: ["number", ...kinds.map(([, kind]) => kind)].join(" ") }, text);
  }

  const row = ([first, ...cells]) => element("tr", {}, element("th", { scope: "row" }, first), ...cells.map(cell));

  function show() {
    const { caption, head, rows } = content[minus.value][units.value][table.value];
    const headings = element("tr", {}, ...head.map((text) => element("th", { scope: "col" }, text)));
    block.querySelector("output").value = caption;
    block.querySelector("table").replaceChildren(element("thead", {}, headings), element("tbody", {}, ...rows.map(row)));
  }

  const wanted = new URLSearchParams(location.search);
  // Addresses from release 0.2 have "difference", which means the scientific standard.
  if (wanted.has("difference") && minus.length > 1) minus.selectedIndex = 1;
  for (const select of [table, units, minus]) {
    const option = [...select.options].find(({ value }) => value === wanted.get(select.name));
    if (option) option.selected = true;
  }
  block.addEventListener("change", () => {
    remember({ table: table.value, units: units.value, minus: minus.value });
    show();
  });
  show();
});
