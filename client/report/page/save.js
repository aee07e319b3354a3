// Saves a table as a CSV file: all its rows, with all their digits.

// A name that a spreadsheet would run, or take for a number or a date, follows an apostrophe.
function csvCell(value) {
  if (typeof value !== "string") return value === Infinity ? "inf" : String(value ?? "");
  const name = value.replace(/^'+/, "");
  const month = /^(jan|feb|mar(ch)?|apr(il)?|may|june?|july?|aug|sept?|oct|nov|dec)$/i;
  const looksNumeric =
    /\d/.test(name) &&
    (/^[\d.,:/%$( ][\d.,:/%$() e+-]*$/i.test(name) || month.test(name.replace(/[^a-z]/gi, "")));
  const wouldChange =
    /^[\s=+@-]|^(true|false)$/i.test(name) || (looksNumeric && !/^(0|[1-9]\d{0,10})$/.test(name));
  const text = wouldChange ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveAsCsv(title, columns, rows) {
  const fields = columns.flatMap(({ saved, heading, value }) => saved ?? [[heading, value]]);
  const lines = [
    fields.map(([heading]) => heading),
    ...rows.map((row) => fields.map(([, value]) => value(row))),
  ];
  // Without the byte-order mark, Excel reads UTF-8 in the machine's own code page.
  const text = "\ufeff" + lines.map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("");
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  element("a", { href, download: `${title.toLowerCase().replaceAll(" ", "-")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
