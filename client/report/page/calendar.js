// The risk of each hour of each day as a shade, with each day's sum above and each hour's beside.

const CALENDAR_MARGIN = { left: 46, right: 96, top: 104, bottom: 62 };
// The shades span this many powers of ten below the greatest risk.
const SHADE_DECADES = 3;
const MOST_DAYS = 20_000;

// Sorts periods into the hours of days, by the table's clock or else from the first period on.
// Returns no days if they would be too many to draw.
function daysOf(periods, clock) {
  const days = new Map();
  let elapsed = 0;
  periods.forEach((period, i) => {
    const at = (j) => Number(clock[periods[j].position]) / 3600;
    const start = clock ? at(i) : elapsed;
    elapsed += period.hours;
    // A period's hours may be a weight, and far more than the time that it takes.
    const untilNext = clock && i + 1 < periods.length ? at(i + 1) - start : 24;
    const span = clock && untilNext > 0 ? Math.min(period.hours, untilNext) : period.hours;
    const [first, end] = [Math.floor(start + 1e-6), start + span - 1e-6];
    for (let hour = first; span > 0 && hour < end && days.size <= MOST_DAYS; ++hour) {
      const number = Math.floor(hour / 24);
      if (!days.has(number)) {
        const name = clock
          ? new Date(number * 86_400_000).toISOString().slice(0, 10)
          : `day ${number + 1}`;
        days.set(number, { number, name, cells: [], lostHours: Array(24).fill(0), energy: 0 });
      }
      const [day, slot] = [days.get(number), hour - 24 * number];
      const hours =
        (period.hours * (Math.min(hour + 1, start + span) - Math.max(hour, start))) / span;
      day.lostHours[slot] += hours * period.unreliability.value;
      day.energy += hours * period.expected_shortfall.value;
      if (!(day.cells[slot]?.unreliability.value > period.unreliability.value))
        day.cells[slot] = period;
    }
  });
  return days.size > MOST_DAYS ? [] : [...days.values()].sort((a, b) => a.number - b.number);
}

const hourName = (hour) => `${String(hour).padStart(2, "0")}:00`;

class Calendar {
  // `onPick` gets the period that was clicked.
  constructor({ days, byHour, note }, onPick) {
    Object.assign(this, { days, byHour, canvas: $("hours"), lit: new Set() });
    this.most = greatest(days.flatMap((day) => day.cells.map((cell) => cell.unreliability.value)));
    const read = (event) => {
      const period = this.periodAt(event.offsetX, event.offsetY);
      $("reading").value = period
        ? `${period.name}: load is lost with probability ${oddsText(period.unreliability.value)}, at a load of ${roundText(period.load)}`
        : note;
      return period;
    };
    this.canvas.onpointermove = this.canvas.onpointerleave = read;
    this.canvas.onclick = (event) => {
      const period = read(event);
      this.highlight(period ? [period] : []);
      onPick(period);
    };
    $("reading").value = note;
    new ResizeObserver(() => this.paint()).observe(this.canvas);
  }

  highlight(periods) {
    this.lit = new Set(periods);
    this.paint();
  }

  // The left and top of the cells, and the size of one.
  get grid() {
    const { left, right, top, bottom } = CALENDAR_MARGIN;
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    return [left, top, (width - left - right) / this.days.length, (height - top - bottom) / 24];
  }

  periodAt(x, y) {
    const [left, top, across, down] = this.grid;
    return this.days[Math.floor((x - left) / across)]?.cells[Math.floor((y - top) / down)];
  }

  shade(risk) {
    const depth = risk > 0 ? Math.max(0, 1 + Math.log10(risk / this.most) / SHADE_DECADES) : 0;
    return `hsl(${48 - 48 * depth} 85% ${96 - 66 * depth}%)`;
  }

  paint() {
    const pen = canvasPen(this.canvas, this.canvas.clientWidth, this.canvas.clientHeight);
    const [left, top, across, down] = this.grid;
    const [right, bottom] = [left + across * this.days.length, top + 24 * down];
    const box = (colour, ...rectangle) => {
      pen.fillStyle = colour;
      pen.fillRect(...rectangle);
    };
    const write = (text, x, y, textAlign) => {
      Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: "#525e6e", textAlign });
      pen.fillText(text, x, y);
    };
    // Days may be narrower than a pixel, so the riskiest are painted last.
    const cells = this.days
      .flatMap((day, i) => day.cells.map((period, hour) => ({ period, i, hour })))
      .sort((a, b) => a.period.unreliability.value - b.period.unreliability.value);
    const snap = (x) => Math.round(x * devicePixelRatio) / devicePixelRatio;
    const columnAt = (i) => [
      snap(left + i * across),
      Math.max(1, snap(left + (i + 1) * across) - snap(left + i * across)),
    ];
    const cellAt = ({ i, hour }) => {
      const [[x, width], y] = [columnAt(i), snap(top + hour * down)];
      return [x, y, width, snap(top + (hour + 1) * down) - y];
    };
    for (const cell of cells) box(this.shade(cell.period.unreliability.value), ...cellAt(cell));
    Object.assign(pen, { strokeStyle: "#0b5cad", lineWidth: 2 });
    for (const cell of cells.filter(({ period }) => this.lit.has(period)))
      pen.strokeRect(...cellAt(cell));

    const byDay = this.days.map((day) => total(day.lostHours));
    const [worstDay, worstHour] = [greatest(byDay), greatest(this.byHour)];
    byDay.forEach((hours, i) => {
      const [x, width] = columnAt(i);
      box("#525e6e", x, top - 6, width > 4 ? width - 1 : width, (-70 * hours) / (worstDay || 1));
    });
    write(`Hours of lost load in each day, up to ${digitsText(worstDay, 3)}`, left, 18, "left");
    this.byHour.forEach((hours, hour) => {
      box("#525e6e", right + 6, top + hour * down, (80 * hours) / (worstHour || 1), down - 1);
      if (hour % 3 === 0) write(hourName(hour), left - 6, top + hour * down + 10, "right");
    });
    write("By hour of day,", right + 6, top - 22, "left");
    write(`up to ${digitsText(worstHour, 3)}`, right + 6, top - 8, "left");
    for (let i = 0; i < this.days.length; i += Math.ceil(76 / across)) {
      box("#525e6e", left + i * across, bottom, 1, 5);
      write(this.days[i].name, left + i * across, bottom + 17, "left");
    }
    write("Chance of lost load", left, bottom + 46, "left");
    for (let decade = 0; decade <= SHADE_DECADES && this.most > 0; ++decade) {
      const [risk, x] = [this.most / 10 ** decade, left + 124 + 88 * decade];
      box(this.shade(risk), x, bottom + 35, 18, 14);
      write(
        (decade === SHADE_DECADES ? "≤ " : "") + digitsText(risk, 2),
        x + 22,
        bottom + 46,
        "left",
      );
    }
  }
}
