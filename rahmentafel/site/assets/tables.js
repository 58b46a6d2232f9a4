// Sorts and filters tables.
(() => {
  function makeSortable(table) {
    const byText = new Intl.Collator("en", { numeric: true }).compare;
    const compare = (a, b) => (a && b && Number.isFinite(a - b) ? a - b : byText(a, b));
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
        row.hidden = !(matches && (!select.value || row.querySelector(".key").textContent.replace(/^\W+/, "") === select.value));
      }
      output.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
    };
    block.addEventListener("input", apply);
    apply();
  }

  document.querySelectorAll("table.sortable").forEach(makeSortable);
  document.querySelectorAll(".filtered").forEach(makeFilterable);
})();
