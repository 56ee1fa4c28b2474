// What the explorers of one epoch share: choosing it, and reading features from its spectrum.

import { clamp, short } from "./dom.js";
import { centred, decibels, reach } from "./signal.js";

const inDecibels = new WeakMap();

// Draws an event's two windows with the epoch as a box to drag. Returns the epoch, less its mean.
export function chooseEpoch(ui, state, data) {
  const { signal, sfreq, epoch_s, idle, active } = data;
  const top = 1.1 * reach(signal) || 1;
  const mark = Number((0.65 * top).toPrecision(1));
  const yTicks = [-mark, 0, mark].map((value) => [value, short(value)]);
  const axes = {
    x: [idle[0], active[1]],
    y: [-top, top],
    xLabel: "Time from the event (s)",
    yLabel: "µV",
  };
  const plot = ui.plot({ ...axes, yTicks, title: "Choose an epoch", height: 60 });
  plot.shade(idle, { colour: ui.colours.idle, label: "idle" });
  plot.shade(active, { colour: ui.colours.active, label: "active" });
  plot.line(signal, { width: 0.7 });
  plot.handle({
    x: "lag",
    label: "The epoch",
    span: epoch_s,
    colour: ui.colours.blue,
    anywhere: true,
  });
  const count = Math.round(epoch_s * sfreq);
  const first = clamp(Math.round(data.onset_sample + state.lag * sfreq), 0, signal.length - count);
  return centred(signal.subarray(first, first + count));
}

export function verdict({ lag }, data) {
  const kind = ["idle", "active"].find(
    (name) => data[name][0] - 1e-6 <= lag && lag + data.epoch_s <= data[name][1] + 1e-6,
  );
  return kind
    ? `This epoch is ${kind}.`
    : "This epoch is not wholly inside a window, so it is not used.";
}

// The frequency and the value of the spectrum's peak in each band.
export function bandPeaks({ values, freqs }, bands) {
  return bands.map(([low, high]) => {
    const inside = [...freqs.keys()].filter(
      (i) => freqs[i] >= low - 1e-9 && freqs[i] < high - 1e-9,
    );
    const peak = inside.reduce((best, i) => (values[i] > values[best] ? i : best));
    return { low, high, hertz: freqs[peak], value: values[peak] };
  });
}

export const peaksInWords = (peaks) =>
  peaks.map(({ low, high, value }) => `${short(value)} µV² s from ${low} to ${high} Hz`).join("; ");

// A plane of energy, over the epoch, on the colour scale that all of an event's epochs share.
export function showPlane(ui, data, { values, freqs }, { label, smooth, ...options }) {
  const half = 0.5 / data.epoch_s;
  const axes = { x: [0, data.epoch_s], y: [freqs[0] - half, freqs.at(-1) + half] };
  const plot = ui.plot({
    ...axes,
    xLabel: "Time in the epoch (s)",
    yLabel: "Frequency (Hz)",
    ...options,
  });
  if (!inDecibels.has(values))
    inDecibels.set(
      values,
      values.map((row) => row.map(decibels)),
    );
  plot.heat(inDecibels.get(values), { levels: data.levels_db, label, smooth });
  return plot;
}

// Axes for marginal spectra, with the bands shaded. Returns the function that adds one.
export function showMarginals(ui, data, options) {
  const y = data.levels_db.map((level, i) => level + decibels(data.epoch_s) + 4 * i);
  const plot = ui.plot({
    x: data.shown_hz,
    y,
    xLabel: "Frequency (Hz)",
    yLabel: "dB µV² s",
    ...options,
  });
  const height = (value) => clamp(decibels(value), ...y);
  for (const [low, high] of data.bands) plot.shade([low + 0.2, high - 0.2], { opacity: 0.07 });
  return ({ values, freqs }, style, peaks = []) => {
    plot.line(values.map(height), { x: freqs, ...style });
    const label = peaks.length ? "feature" : "";
    plot.dots(
      peaks.map((peak) => peak.hertz),
      peaks.map((peak) => height(peak.value)),
      { r: 4, label },
    );
  };
}
