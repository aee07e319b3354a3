// The view of Adequacy. A calendar takes the place of the drawing, and a row's items are periods.

function periodTable(model, title, periods) {
  return {
    title,
    rows: periods.map((period) => ({ ...period, items: [period] })),
    columns: [
      column("Period", (row) => row.name),
      amountColumn("Load", model.unit, (row) => row.load),
      estimateColumn("Chance of lost load", (row) => row.unreliability, { hasGauge: true }),
      digitsColumn(`Expected shortfall (${model.unit})`, (row) => row.expected_shortfall.value),
    ],
  };
}

function adequacyView(model, response, request) {
  const { periods, method, loss_of_load_hours: lost, unserved_energy: energy } = response;
  const days = daysOf(periods, request.periods?.clock_times);
  const byHour = Array.from({ length: 24 }, (_, h) => total(days.map((day) => day.lostHours[h])));
  const byPosition = new Map(periods.map((period) => [period.position, period]));
  const riskiest = response.riskiest_periods.map((row) => byPosition.get(row.position) ?? row);
  const energyUnit = `${model.unit}h`;
  const lostColumn = () =>
    digitsColumn("Hours of lost load", (row) => row.lost, { hasGauge: true });
  const tables = [
    periodTable(model, "Riskiest periods", riskiest),
    {
      title: "By day",
      rows: days
        .map((day) => ({ ...day, lost: total(day.lostHours), items: day.cells.filter(Boolean) }))
        .sort((a, b) => b.lost - a.lost),
      columns: [
        column("Day", (row) => row.name),
        lostColumn(),
        digitsColumn(`Unserved energy (${energyUnit})`, (row) => row.energy),
      ],
    },
    {
      title: "By hour",
      rows: byHour.map((hours, hour) => ({
        hour,
        lost: hours,
        items: days.map((day) => day.cells[hour]).filter(Boolean),
      })),
      columns: [column("Hour", (row) => hourName(row.hour)), lostColumn()],
    },
    periodTable(model, "All periods", periods),
  ];

  const digits = (unit) => (v) => amountText(Number(v.toPrecision(4)), unit);
  const share = lost.value > 0 && Math.min(1, response.generation_hours?.value / lost.value);
  const risks = periods.map((period) => period.unreliability.value);
  const peak = greatest(risks);
  const isEven = periods.length > 1 && peak > 0 && risks.every((risk) => risk > 0.75 * peak);
  const isPlate = request.physics === "PHYSICS_COPPER_PLATE";
  return {
    ...chanceView(response, "Hours of lost load", lost),
    title: "Adequacy",
    physics: physicsOf(request),
    lead: sentences(
      `Expect to lose load for ${roundText(lost.value)} of these ${plural(response.hours, "hour")}, with ${roundText(energy.value, energyUnit)} unserved.`,
      !isPlate && share > 0 && `Lack of generation causes ${shareText(share)} of those hours.`,
      isEven && "The risk is much the same in every period.",
      !isEven &&
        riskiest.length &&
        `The riskiest period is ${riskiest[0].name}, with a probability of ${oddsText(riskiest[0].unreliability.value)}.`,
    ),
    figures: [
      estimateFigure("Hours of lost load", lost, method, digits("")),
      estimateFigure("Days of lost load", response.loss_of_load_days, method, digits("")),
      estimateFigure("Unserved energy", energy, method, digits(energyUnit)),
      [
        "Periods",
        amountText(periods.length),
        `with ${amountText(Math.round(response.energy), energyUnit)} of load`,
      ],
    ],
    assumptions: [],
    tables,
    calendar: {
      days,
      byHour,
      note: sentences(
        days.length ? "Point at an hour to read it." : "The periods span too many days to draw.",
        !request.periods?.clock_times && "Days and hours count from the first period.",
        method === "METHOD_SAMPLED" && "A single sampled period is far less sure than the sums.",
      ),
    },
  };
}
