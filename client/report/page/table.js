// Sortable tables, one shown at a time and a page at a time. A table has a `title`, `columns` and
// `rows`, and may have a `draw(row)` that restyles the model for the row chosen. Each row has the
// `items` that it stands for in the drawing.

const PAGE_ROWS = 100;
const NATURAL = new Intl.Collator("en", { numeric: true });

// `value` orders the rows, and `text` turns it into the cell. Undefined is an empty cell.
// In `more`: `hasGauge` draws each value's share of the greatest, `isAlarm(row)` marks a cell, and
// `saved` has the headings and values that go into a CSV file in place of its own.
const column = (heading, value, text, more = {}) => ({
  heading,
  value,
  text: text ?? String,
  isNumber: Boolean(text),
  ...more,
});

function cellText({ value, text }, row) {
  return value(row) === undefined ? "" : text(value(row), row);
}

// Lets a cell's lines break between an edge's ends, rather than inside a name.
function phrasesOf(text) {
  return text
    .split(/(\n|(?<= [–→]| at|,) | (?=and \d))/)
    .map((part, i) =>
      i % 2 ? part : element("span", { className: part.length <= 18 ? "short" : "" }, part),
    );
}

class Tables {
  constructor(tables, { onPick, onPreview }) {
    Object.assign(this, { tables, onPick, onPreview, matches: undefined });
    for (const table of tables) {
      table.tab = element("button", { onclick: () => this.show(table) }, table.title);
      $("tabs").append(table.tab);
    }
    $("previous").onclick = () => this.turnTo(this.page - 1);
    $("next").onclick = () => this.turnTo(this.page + 1);
    $("save").onclick = () => saveAsCsv(this.table.title, this.columns, this.rowsOf(this.table));
    $("rows").onpointerleave = () => onPreview([]);
    this.show(tables.find((table) => table.rows.length) ?? tables[0]);
  }

  show(table) {
    this.table = table;
    this.columns = table.columns.filter(
      ({ value }) => !table.rows.length || table.rows.some((row) => value(row) !== undefined),
    );
    for (const shown of this.columns.filter(({ hasGauge }) => hasGauge))
      shown.most = greatest(table.rows.map((row) => shown.value(row) ?? 0));
    for (const other of this.tables) other.tab.setAttribute("aria-pressed", other === table);
    $("headings").replaceChildren(
      ...this.columns.map((column) => {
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

  // As a click on the first row would.
  pickFirst() {
    $("rows").firstChild?.click();
  }

  turnTo(page) {
    const { sorted, sign } = this.table;
    const rows = this.rowsOf(this.table);
    const [first, end] = [page * PAGE_ROWS, Math.min(rows.length, (page + 1) * PAGE_ROWS)];
    this.page = page;
    for (const column of this.columns) {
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
    const cells = this.columns.map((column) => {
      const cell = element("td", {}, ...phrasesOf(cellText(column, row)));
      cell.classList.toggle("number", column.isNumber);
      cell.classList.toggle("alarm", Boolean(column.isAlarm?.(row)));
      if (column.most > 0 && column.value(row) > 0) {
        cell.classList.add("gauge");
        cell.style.setProperty("--share", column.value(row) / column.most);
      }
      return cell;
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
      this.onPick(row, this.table);
    };
    line.onkeydown = (event) => event.key === "Enter" && line.click();
    return line;
  }
}
