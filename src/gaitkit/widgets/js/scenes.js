// Draws the scenes that _scene.py packs. It computes nothing about the signals.

import { bytes, html, inflate, svg } from "./dom.js";
import { scale, ticks } from "./plot.js";

const MARGIN = { top: 8, right: 12, bottom: 38, left: 56 };
const ROW_NAME_WIDTH = 96;
const TITLE_HEIGHT = 26;
const NARROWEST_COLUMN = 300;

function drawKey(parent, panel) {
  const key = html(parent, "div", { class: "key" });
  for (const [items, opacity] of [
    [panel.shades, 0.5],
    [panel.lines, 1],
  ]) {
    for (const { label, colour } of items.filter((item) => item.label)) {
      const entry = html(key, "span");
      const swatch = html(entry, "span", { class: "swatch" });
      Object.assign(swatch.style, { background: colour ?? "currentColor", opacity });
      entry.append(label);
    }
  }
}

function drawAxes(plot, panel, width, x, y, left) {
  const { height } = panel;
  svg(plot, "path", { d: `M0 0V${height}H${width}`, fill: "none", stroke: "currentColor" });
  const counts = ([value]) => !panel.bars || (panel.x_label && Number.isInteger(value));
  for (const [value, name] of ticks(panel.x, width / 60).filter(counts)) {
    svg(plot, "path", { d: `M${x(value)} ${height}v4`, stroke: "currentColor" });
    svg(plot, "text", { x: x(value), y: height + 16, "text-anchor": "middle" }, name);
  }
  const marks = panel.rows.length
    ? panel.rows.map((name, i) => [-i, name])
    : ticks(panel.y, height / 24);
  for (const [value, name] of marks) {
    svg(plot, "path", { d: `M0 ${y(value)}h-4`, stroke: "currentColor" });
    svg(plot, "text", { x: -7, y: y(value) + 4, "text-anchor": "end" }, name);
  }
  svg(plot, "text", { x: width / 2, y: height + 32, "text-anchor": "middle" }, panel.x_label);
  const transform = `translate(${12 - left} ${height / 2}) rotate(-90)`;
  svg(plot, "text", { transform, "text-anchor": "middle" }, panel.y_label);
}

function drawBars(plot, panel, levels, x) {
  const width = 0.8 * (x(1) - x(0));
  levels.forEach((level, i) => {
    const height = (level / 255) * panel.height;
    const box = { x: x(i + 1) - width / 2, y: panel.height - height, width, height };
    svg(svg(plot, "rect", { ...box, fill: panel.bars.colour }), "title", {}, panel.bars.names[i]);
  });
}

function drawScalp(plot, { places, names }, levels, width, height) {
  const radius = height / 2.3;
  const head = svg(plot, "g", { transform: `translate(${width / 2} ${height / 2})` });
  const outline = { fill: "none", stroke: "currentColor" };
  svg(head, "circle", { r: radius, ...outline });
  svg(head, "path", { d: `M-8 ${-radius}l8 -9l8 9`, ...outline });
  const r = Math.min(9, (0.48 * radius) / Math.sqrt(places.length));
  places.forEach(([right, front], i) => {
    const [red, rest] = [Math.min(255, 510 - 2 * levels[i]), Math.max(0, 255 - 2 * levels[i])];
    const disc = { cx: right * radius, cy: -front * radius, r, stroke: "#888" };
    svg(
      svg(head, "circle", { ...disc, fill: `rgb(${red},${rest},${rest})` }),
      "title",
      {},
      names[i],
    );
  });
}

function drawPanel(parent, panel, arrays, fullWidth) {
  if (!panel.title) drawKey(parent, panel);
  const top = panel.title ? TITLE_HEIGHT : MARGIN.top;
  const left = panel.rows.length ? ROW_NAME_WIDTH + 16 : MARGIN.left;
  const width = fullWidth - left - MARGIN.right;
  const { height } = panel;
  const picture = svg(parent, "svg", {
    width: fullWidth,
    height: height + top + MARGIN.bottom,
    role: "img",
    "aria-label": panel.title || `${panel.y_label} against ${panel.x_label}`,
  });
  if (panel.title) svg(picture, "text", { y: 14, "font-weight": "bold" }, panel.title);
  if (panel.scalp) {
    const below = svg(picture, "g", { transform: `translate(0 ${top})` });
    const levels = bytes(arrays[panel.scalp.values]);
    return drawScalp(below, panel.scalp, levels, fullWidth, height + MARGIN.bottom);
  }
  const plot = svg(picture, "g", { transform: `translate(${left} ${top})` });
  const inside = svg(plot, "svg", { width, height }); // clips what it holds
  const x = scale(panel.x, [0, width]);
  const y = scale(panel.y, [height, 0]);

  for (const shade of panel.shades) {
    const [from, to] = shade.x.map(x);
    svg(inside, "rect", { x: from, width: to - from, height, fill: shade.colour, opacity: 0.3 });
  }
  if (panel.bars) drawBars(inside, panel, bytes(arrays[panel.bars.values]), x);
  for (const line of panel.lines) {
    const levels = bytes(arrays[line.values]);
    const at = scale([0, levels.length - 1], line.x);
    const value = scale([0, 255], line.levels);
    const point = (level, i) => `${x(at(i)).toFixed(1)},${y(value(level)).toFixed(1)}`;
    svg(inside, "polyline", {
      points: Array.from(levels, point).join(" "),
      fill: "none",
      stroke: line.colour ?? "currentColor",
      "stroke-width": line.colour ? 1.6 : 0.8,
      "stroke-linejoin": "round",
    });
  }
  for (const dot of panel.dots) {
    svg(inside, "circle", { cx: x(dot.x), cy: y(dot.y), r: 3.5, fill: "currentColor" });
    svg(inside, "text", { x: x(dot.x), y: y(dot.y) - 7, "text-anchor": "middle" }, dot.label);
  }
  drawAxes(plot, panel, width, x, y, left);
}

// Moves a slider on by itself, as if the reader did, until its end.
function addPlayButton(parent, input, seconds) {
  const button = html(parent, "button", { type: "button" }, "Play");
  let timer = null;
  const atEnd = () => Number(input.value) >= Number(input.max);
  const moveTo = (value) => {
    input.value = value;
    input.dispatchEvent(new Event("input"));
  };
  const pause = () => {
    clearInterval(timer);
    [timer, button.textContent] = [null, "Play"];
  };
  const step = () => (atEnd() || !input.isConnected ? pause() : moveTo(Number(input.value) + 1));
  button.addEventListener("click", () => {
    if (timer) return pause();
    if (atEnd()) moveTo(0);
    [timer, button.textContent] = [setInterval(step, 1000 * seconds), "Pause"];
  });
}

// Returns the function that shows an option as chosen.
function addControl(parent, { label, options, slider, play_s }, choose) {
  const wrapper = html(parent, "label", slider ? { class: "slider" } : {});
  const text = html(wrapper, "span", {}, label);
  const input = slider
    ? html(wrapper, "input", { type: "range", min: 0, max: options.length - 1 })
    : html(wrapper, "select");
  if (!slider) options.forEach((option, i) => html(input, "option", { value: i }, option));
  const show = (option) => {
    input.value = options.indexOf(option);
    if (!slider) return;
    text.textContent = `${label} ${option}`;
    input.setAttribute("aria-valuetext", option);
  };
  input.addEventListener("input", () => {
    show(options[input.value]);
    choose(options[input.value]);
  });
  if (play_s) addPlayButton(parent, input, play_s);
  return show;
}

function mount(el, form, choose) {
  el.replaceChildren();
  const root = html(el, "div", { class: "gaitkit-explorer tex2jax_ignore mathjax_ignore" });
  html(root, "strong", {}, form.title);
  const controls = html(root, "div", { class: "controls" });
  const shows = form.controls
    .filter(({ options }) => options.length > 1)
    .map((control) => [
      control.name,
      addControl(controls, control, (o) => choose(control.name, o)),
    ]);
  const panels = html(root, "div", { class: "panels" });
  const caption = html(root, "div", { class: "caption", "aria-live": "polite" });
  const mode = form.live
    ? "Live: Python recomputes at every change."
    : "These views were computed ahead. In JupyterLab, Python computes them live.";
  html(root, "div", { class: "mode" }, mode);

  let shown, drawnWidth;
  function draw(frame) {
    shown = frame;
    drawnWidth = panels.clientWidth;
    panels.replaceChildren();
    const columns = frame.scene.grid && drawnWidth >= 2 * NARROWEST_COLUMN ? 2 : 1;
    panels.classList.toggle("paired", columns === 2);
    const width = Math.max(Math.floor(drawnWidth / columns), 240);
    for (const panel of frame.scene.panels) drawPanel(panels, panel, frame.arrays, width);
    caption.textContent = frame.scene.caption;
  }
  new ResizeObserver(() => {
    if (shown && panels.clientWidth !== drawnWidth) requestAnimationFrame(() => draw(shown));
  }).observe(panels);
  return { draw, show: (choice) => shows.forEach(([name, show]) => show(choice[name])) };
}

export async function show(el, payload) {
  const { form, choice, scenes, arrays } = await inflate(payload);
  const view = mount(el, form, (name, option) => {
    choice[name] = option;
    update();
  });
  function update() {
    // The scenes are in the order of itertools.product over the controls.
    const place = (i, { name, options }) => i * options.length + options.indexOf(choice[name]);
    view.draw({ scene: scenes[form.controls.reduce(place, 0)], arrays });
  }
  view.show(choice);
  update();
}

export function render({ model, el }) {
  const view = mount(el, model.get("form"), (name, option) => {
    model.set("choice", { ...model.get("choice"), [name]: option });
    model.save_changes();
  });
  const showChoice = () => view.show(model.get("choice"));
  const draw = () => view.draw(model.get("frame"));
  model.on("change:choice", showChoice);
  model.on("change:frame", draw);
  showChoice();
  draw();
}
