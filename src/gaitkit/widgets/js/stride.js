// The stride: a walker and the scalp at one moment, above one electrode's time-frequency plane.

import { clamp } from "./dom.js";

const LEAST_DB = 2; // a narrower scale would make noise look like an effect
const STANCE = 62; // percent, for a foot whose toe-off is not known
const [THIGH, SHANK, FOOT] = [0.44, 0.44, 0.2];
// A drawing of one leg over its stride, with toe-off at STANCE: [percent, hip, knee, foot] in degrees.
const POSES = [
  [0, 22, 3, 20], [10, 21, 15, 0], [30, 3, 7, 0], [42, -11, 5, -5], [50, -16, 12, -22],
  [62, -9, 42, -58], [73, 14, 62, -45], [86, 27, 30, -5], [100, 22, 3, 20],
];

const wrap = (percent) => ((percent % 100) + 100) % 100;
const mix = (a, b, share) => a + (b - a) * share;
const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(1)}`;

// How far each foot is into its own stride, and where in that it leaves the ground.
export function feet(events, side, percent) {
  const place = (key) => events.find((event) => event.key === key)?.percent;
  return Object.fromEntries(["left", "right"].map((foot) => {
    const lands = place(`${foot}_heel_strike`) ?? (foot === side ? 0 : 50);
    const leaves = wrap((place(`${foot}_toe_off`) ?? lands + STANCE) - lands);
    const since = wrap(percent - lands);
    return [foot, { since, leaves, isDown: since < leaves }];
  }));
}

// Hip, knee, ankle and toes, from the hip.
function leg({ since, leaves, isDown }) {
  const at = isDown ? (STANCE * since) / leaves : mix(STANCE, 100, (since - leaves) / (100 - leaves));
  const next = Math.max(1, POSES.findIndex(([percent]) => percent >= at));
  const [from, to] = [POSES[next - 1], POSES[next]];
  const share = (at - from[0]) / (to[0] - from[0]);
  const [, hip, knee, foot] = from.map((value, i) => (mix(value, to[i], share) * Math.PI) / 180);
  const joints = [[0, 0]];
  for (const [length, angle] of [[THIGH, hip], [SHANK, hip - knee], [FOOT, foot + Math.PI / 2]]) {
    const [x, y] = joints.at(-1);
    joints.push([x + length * Math.sin(angle), y - length * Math.cos(angle)]);
  }
  return joints;
}

function drawWalker(ui, data, both) {
  const height = 220;
  const options = { x: [-1, 1], y: [-0.08, 1.85], height, axes: false, title: "Walker", share: 1 / 2 };
  const plot = ui.plot(options);
  const squeeze = (height / 1.93) * (2 / plot.width); // so that both axes have one scale
  const legs = { left: leg(both.left), right: leg(both.right) };
  const lowest = (foot) => Math.min(...legs[foot].map(([, y]) => y));
  const hip = -Math.min(lowest("left"), lowest("right"));
  const limb = (joints, style) =>
    plot.line(joints.map(([, y]) => y + hip), { x: joints.map(([x]) => x * squeeze), width: 5, ...style });
  const arm = (foot) => {
    const swing = -0.4 * Math.cos((2 * Math.PI * both[foot].since) / 100);
    const elbow = [0.03 + 0.3 * Math.sin(swing), 0.52 - 0.3 * Math.cos(swing)];
    const hand = [elbow[0] + 0.27 * Math.sin(swing + 0.5), elbow[1] - 0.27 * Math.cos(swing + 0.5)];
    limb([[0.03, 0.52], elbow, hand], { colour: data.feet[foot], width: 3 });
  };
  plot.rule({ y: -0.025, colour: ui.colours.grey });
  arm("left");
  limb(legs.left, { colour: data.feet.left, label: "left" });
  limb([[0, 0], [0.03, 0.62]], {});
  plot.dots([0.045 * squeeze], [hip + 0.75], { r: 13 });
  limb(legs.right, { colour: data.feet.right, label: "right" });
  arm("right");
}

// A plane's value between its points. Its rows are evenly spaced in octaves, and its ends join.
export function valueAt(plane, row, percent) {
  const column = (wrap(percent) / 100) * plane[0].length;
  const [below, before] = [Math.min(Math.floor(row), plane.length - 2), Math.floor(column)];
  const along = (values) => mix(values[before], values[(before + 1) % values.length], column - before);
  return mix(along(plane[below]), along(plane[below + 1]), row - below);
}

export function draw(ui, state, data) {
  const [low, high] = data.octaves;
  const last = data.planes[0].length - 1;
  const rowOf = (octave) => clamp((octave - low) / (high - low), 0, 1) * last;
  const planes = ui.memo("planes", [state.against], () =>
    data.planes.map((plane, i) =>
      plane.map((row, k) => row.map((value) => value + data.offsets[state.against][i][k]))));
  const values = planes.map((plane) => valueAt(plane, rowOf(Math.log2(state.hz)), state.percent));
  const chosen = data.names.indexOf(state.electrode);
  const limit = Math.max(LEAST_DB, ...planes[chosen].map((row) => Math.max(...row.map(Math.abs))));
  const levels = [-limit, limit];

  const both = feet(data.events, data.side, state.percent);
  drawWalker(ui, data, both);
  const { names, places } = data;
  const title = `Scalp at ${state.hz.toFixed(0)} Hz`;
  ui.scalp({ names, places, values, levels, title, select: "electrode", share: 1 / 2 });

  const plot = ui.plot({
    x: [0, 100],
    y: data.octaves,
    yTicks: data.ticks.map((hz) => [Math.log2(hz), String(hz)]),
    xLabel: "Percent of the stride",
    yLabel: "Frequency (Hz)",
    title: `${state.electrode} against ${state.against}`,
    height: 190,
  });
  const picture = ui.memo("picture", [state.against, state.electrode], () =>
    Array.from({ length: 80 }, (_, k) =>
      Array.from({ length: 100 }, (_, i) => valueAt(planes[chosen], (last * (k + 0.5)) / 80, i + 0.5))));
  plot.heat(picture, { levels, map: "diverging", label: "dB" });
  for (const { percent, short, key } of data.events) {
    plot.rule({ x: percent, colour: "#222", dash: key.endsWith("off") });
    plot.text(percent, high, short, { anchor: "start", dx: 3, dy: 13 });
  }
  plot.rule({ x: state.percent, colour: ui.colours.green, width: 2 });
  plot.handle({
    x: "percent",
    y: "hz",
    label: "Moment and frequency",
    colour: ui.colours.green,
    anywhere: true,
    at: { y: Math.log2(state.hz) },
    to: ({ x, y }) => ({ x, y: 2 ** y }),
  });

  const swinging = ["left", "right"].filter((foot) => !both[foot].isDown);
  const phase = swinging.length ? `the ${swinging.join(" and ")} leg swings` : "both feet are down";
  const latest = data.events.findLast((event) => event.percent <= wrap(state.percent));
  ui.caption(
    `At ${state.percent.toFixed(0)}% of the stride, after the ${latest.name}, ${phase}. The power at ` +
    `${state.electrode} and ${state.hz.toFixed(0)} Hz is ${signed(values[chosen])} dB against ${state.against}.`,
  );
}
