// Draws what the reader's code has plotted, with the explorers' axes.

const { bytes, html } = modules["dom.js"];
const { Plot } = modules["plot.js"];

// The lowest and highest value, with a share of their distance added at each end.
function extent(values, margin) {
  const known = values.filter((value) => value !== null);
  if (!known.length) return [0, 1];
  const low = known.reduce((a, b) => Math.min(a, b));
  const high = known.reduce((a, b) => Math.max(a, b));
  const more = high > low ? margin * (high - low) : Math.abs(low) / 2 || 1;
  return [low - more, high + more];
}

function drawLine(plot, { x, y, label, dots }, colour) {
  const pieces = [[]]; // a missing value breaks the line
  x.forEach((_, i) => (x[i] === null || y[i] === null ? pieces.push([]) : pieces.at(-1).push(i)));
  for (const piece of pieces.filter(({ length }) => length)) {
    const [xs, ys] = [x, y].map((values) => piece.map((i) => values[i]));
    if (dots || piece.length === 1) plot.dots(xs, ys, { colour, label });
    else plot.line(ys, { x: xs, colour, label, width: 1.4 });
  }
}

function showPicture(box, { lines, image, xlabel, ylabel }, { colours, map }) {
  const plot = new Plot({ maps: { energy: bytes(map) } });
  box.append(plot.node);
  const span = (axis, margin) =>
    image
      ? extent(image[axis], 0.5 / Math.max(image[axis].length - 1, 1))
      : extent(lines.flatMap((line) => line[axis]), margin);
  const axes = { x: span("x", 0.01), y: span("y", 0.05), xLabel: xlabel, yLabel: ylabel, height: 160 };
  let width;
  function draw() {
    if (box.clientWidth === width) return;
    width = box.clientWidth;
    plot.begin(Math.max(width, 200), axes);
    if (image) {
      const { x, y, values, label } = image;
      const rising = (items, at) => (at[0] > at.at(-1) ? items.reverse() : items);
      const rows = y.map((_, i) => rising(values.slice(i * x.length, (i + 1) * x.length), x));
      plot.heat(rising(rows, y), { levels: extent(values, 0), label });
    }
    lines.forEach((line, i) => drawLine(plot, line, colours[i % colours.length]));
  }
  draw();
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(box);
}
