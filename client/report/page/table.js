// Sortable tables, one shown at a time and a page at a time. A table has a `title`, `columns` and
// `rows`; each row has the `items` that it stands for in the drawing.

const PAGE_ROWS = 100;
const NATURAL = new Intl.Collator("en", { numeric: true });

// `value` orders the rows, and `text` turns it into the cell. Undefined is an empty cell.
const column = (heading, value, text) => ({
  heading,
  value,
  text: text ?? String,
  isNumber: Boolean(text),
});

function cellText({ value, text }, row) {
  return value(row) === undefined ? "" : text(value(row), row);
}

class Tables {
  constructor(tables, { onPick, onPreview }) {
    Object.assign(this, { tables, onPick, onPreview, matches: undefined });
    for (const table of tables) {
      table.columns = table.columns.filter(
        ({ value }) => !table.rows.length || table.rows.some((row) => value(row) !== undefined),
      );
      table.tab = element("button", { onclick: () => this.show(table) }, table.title);
      $("tabs").append(table.tab);
    }
    $("previous").onclick = () => this.turnTo(this.page - 1);
    $("next").onclick = () => this.turnTo(this.page + 1);
    $("rows").onpointerleave = () => onPreview([]);
    this.show(tables.find((table) => table.rows.length) ?? tables[0]);
  }

  show(table) {
    this.table = table;
    for (const other of this.tables) other.tab.setAttribute("aria-pressed", other === table);
    $("headings").replaceChildren(
      ...table.columns.map((column) => {
        const button = element("button", { onclick: () => this.sortBy(column) }, column.heading);
        column.cell = element(
          "th",
          { className: column.isNumber ? "number" : "", scope: "col" },
          button,
        );
        return column.cell;
      }),
    );
    this.turnTo(0);
  }

  sortBy(column) {
    const table = this.table;
    table.sign = table.sorted === column ? -table.sign : 1;
    table.sorted = column;
    const compare = column.isNumber ? (a, b) => (a > b) - (a < b) : NATURAL.compare;
    table.rows.sort((rowA, rowB) => {
      const [a, b] = [column.value(rowA), column.value(rowB)];
      return a === undefined || b === undefined
        ? (a === undefined) - (b === undefined)
        : table.sign * compare(a, b);
    });
    this.turnTo(0);
  }

  // Keeps the rows that touch one of the items; undefined keeps all.
  filter(items) {
    this.matches = items && new Set(items);
    this.turnTo(0);
  }

  rowsOf(table) {
    const touches = (item) => [item, item.tail, item.head].some((part) => this.matches.has(part));
    return this.matches ? table.rows.filter((row) => row.items.some(touches)) : table.rows;
  }

  // Marks the item's first row, in another table if this one has none.
  reveal(item) {
    this.current = undefined;
    for (const table of [this.table, ...this.tables]) {
      const rows = this.rowsOf(table);
      const index = rows.findIndex((row) => row.items.includes(item));
      if (index < 0) continue;
      this.current = rows[index];
      this.show(table);
      this.turnTo(Math.floor(index / PAGE_ROWS));
      $("scroller").scrollTop =
        $("rows").children[index % PAGE_ROWS].offsetTop - $("scroller").clientHeight / 2;
      return;
    }
    this.turnTo(this.page);
  }

  turnTo(page) {
    const { columns, sorted, sign } = this.table;
    const rows = this.rowsOf(this.table);
    const [first, end] = [page * PAGE_ROWS, Math.min(rows.length, (page + 1) * PAGE_ROWS)];
    this.page = page;
    for (const column of columns) {
      column.cell.setAttribute(
        "aria-sort",
        column !== sorted ? "none" : sign > 0 ? "ascending" : "descending",
      );
    }
    $("rows").replaceChildren(...rows.slice(first, end).map((row) => this.line(row)));
    $("scroller").scrollTop = 0;
    $("range").value = rows.length
      ? `Rows ${amountText(first + 1)} to ${amountText(end)} of ${amountText(rows.length)}`
      : "No rows";
    $("previous").disabled = page === 0;
    $("next").disabled = end >= rows.length;
  }

  line(row) {
    const cells = this.table.columns.map((column) => {
      const text = cellText(column, row);
      return element("td", { className: column.isNumber ? "number" : "", title: text }, text);
    });
    const line = element(
      "tr",
      { tabIndex: 0, onpointerenter: () => this.onPreview(row.items) },
      ...cells,
    );
    line.setAttribute("aria-current", row === this.current);
    line.onclick = () => {
      this.current = row;
      for (const other of $("rows").children) other.setAttribute("aria-current", other === line);
      this.onPick(row.items);
    };
    line.onkeydown = (event) => event.key === "Enter" && line.click();
    return line;
  }
}
