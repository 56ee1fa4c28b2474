// The weighted discriminator of each row of a table, for any length of a false positive.

import { largest, range } from "./signal.js";

const ROUNDING = 0.005;

export function draw(ui, state, { tpr, precision, fp_per_min, wd }) {
  const gaps = wd.map(
    (printed, i) =>
      0.4 * tpr[i] + 0.6 * precision[i] - (fp_per_min[i] * state.seconds) / 60 - printed,
  );
  const fits = (i) => Math.abs(gaps[i]) < ROUNDING + 0.0005;
  const x = [-0.1, 1.05 * largest(fp_per_min)];
  const plot = ui.plot({
    x,
    y: [-0.34, 0.34],
    xLabel: "FP/min",
    yLabel: "Computed WD − printed WD",
    height: 240,
  });
  plot.shade(x, { y: [-ROUNDING, ROUNDING], opacity: 0.4 });
  const rows = range(wd.length);
  for (const [wanted, colour, label] of [
    [false, ui.colours.red, "does not fit"],
    [true, ui.colours.blue, "fits"],
  ]) {
    const own = rows.filter((i) => fits(i) === wanted);
    plot.dots(
      own.map((i) => fp_per_min[i]),
      own.map((i) => gaps[i]),
      { colour, label, r: 3.5 },
    );
  }
  ui.caption(
    `With D = ${ui.words("seconds")}, ${rows.filter(fits).length} of ${wd.length} rows fit, to within the table's rounding.`,
  );
}
