// The Epochs explorer: a trial, an event's windows, and a detector that learns from them.

import { eventWindows, probabilities, score } from "./detector.js";
import { clamp } from "./dom.js";
import { centred, decibels, largest, mean, powerSpectrum, range } from "./signal.js";

const FEWEST_EVENTS = 3;
const signed = (value, digits) =>
  value
    .toFixed(digits)
    .replace(/^-(?=.*[1-9])/, "−")
    .replace("-", "");

// Each trial's windows, and for each tested trial the probability that an epoch is active.
function decode(state, data, rule) {
  const { trials, n_train, names } = data;
  const windows = trials.map((trial) => eventWindows(trial, state.event, rule));
  const row = names.indexOf(state.row);
  const chosen = data.levels.map((electrodes) =>
    state.together ? electrodes.flat() : electrodes[row],
  );
  const examples = windows
    .slice(0, n_train)
    .flatMap((own, trial) =>
      own.flatMap((each) =>
        [each.idleEpochs, each.activeEpochs].flatMap((all, kind) =>
          all.map((i) => [trial, i, kind]),
        ),
      ),
    );
  const active = examples.map(([, , kind]) => kind);
  if (windows.slice(0, n_train).flat().length < FEWEST_EVENTS || !active.includes(1))
    return { windows };
  const powers = chosen[0].map((_, j) =>
    Float64Array.from(examples, ([trial, i]) => 10 ** chosen[trial][j][i]),
  );
  const tests = chosen
    .slice(n_train)
    .map((features) => features.map((levels) => levels.map((level) => 10 ** level)));
  return {
    windows,
    decoded: [...Array(n_train).fill(null), ...probabilities(powers, active, tests)],
  };
}

function showScores(ui, scores) {
  const average = (name, words) => {
    const values = scores
      .filter(Boolean)
      .map(({ indices }) => indices[name])
      .filter((value) => value !== null);
    return values.length ? words(mean(values)) : "none";
  };
  const percent = (value) => `${(100 * value).toFixed(0)}%`;
  ui.readouts({
    "Events found (TPR)": average("tpr", percent),
    "False positives (FP/min)": average("fpPerMin", (value) => value.toFixed(1)),
    "Precision (Acc)": average("precision", percent),
    "Combined (WD)": average("wd", (value) => signed(value, 2)),
    "Delay (latency)": average("latency", (value) => `${signed(value, 2)} s`),
  });
}

function shadeWindows(ui, plot, windows, origin = 0) {
  for (const each of windows) {
    for (const kind of ["idle", "active"]) {
      plot.shade(
        each[kind].map((time) => time - origin),
        { colour: ui.colours[kind], label: origin ? "" : kind },
      );
    }
  }
}

function showTrial(ui, { trial, windows, probability, scored, time, rule }) {
  const { colours, state } = ui;
  const plot = ui.plot({
    x: [0, trial.duration],
    y: [0, 1.2],
    yTicks: [
      [0, "0"],
      [0.5, "0.5"],
      [1, "1"],
    ],
    xLabel: "Time in the trial (s)",
    yLabel: "Probability of active",
    title: "The detector",
    height: 140,
  });
  shadeWindows(ui, plot, windows);
  for (const onset of trial.onsets[state.event] ?? []) plot.rule({ x: onset, dash: true });
  if (probability)
    plot.line(probability, { x: [rule.epoch, rule.epoch + (probability.length - 1) * rule.step] });
  const marks = [
    [scored?.hits.map((hit) => hit.time), colours.green, "true detection", 5.5, 1.13],
    [scored?.falses, colours.red, "false detection", 3.5, 1.06],
  ];
  for (const [times = [], colour, label, r, y] of marks)
    plot.dots(
      times,
      times.map(() => y),
      { colour, label, r },
    );
  plot.handle({ y: "threshold", colour: colours.orange, grip: 0.94 });
  // An epoch's label is known when the epoch ends.
  const atEnd = { at: { x: time + rule.epoch }, to: ({ x }) => ({ x: x - rule.epoch }) };
  plot.handle({
    x: "time",
    label: "Place in the trial",
    colour: colours.blue,
    anywhere: true,
    grip: 0.9,
    ...atEnd,
  });
}

function showEvent(ui, { trial, windows, signal, sfreq, time, rule }) {
  const { colours, state, specs } = ui;
  const onsets = trial.onsets[state.event] ?? [];
  if (!onsets.length) return;
  const x = [specs.active_begin.low - specs.gap.high - 1, specs.active_end.high + 0.5];
  // The event in view is the one whose stretch is nearest to the epoch.
  const middles = onsets.map((onset) => onset + (x[0] + x[1] - rule.epoch) / 2);
  const number = middles.filter((middle, i) => i && time > (middle + middles[i - 1]) / 2).length;
  const onset = onsets[number];
  const [first, last] = x.map((edge) =>
    clamp(Math.round((onset + edge) * sfreq), 0, signal.length),
  );
  const samples = centred(signal.subarray(first, last));
  const top = 1.1 * samples.map(Math.abs).sort()[Math.floor(0.999 * samples.length)] || 1;
  const plot = ui.plot({
    x,
    y: [-top, top],
    xLabel: `Time from the ${state.event} (s)`,
    yLabel: "µV",
    title: `${state.row} around ${state.event} ${number + 1}`,
    height: 130,
  });
  shadeWindows(ui, plot, windows, onset);
  plot.rule({ x: 0, dash: true });
  plot.line(samples, { x: [first / sfreq - onset, (last - 1) / sfreq - onset], width: 0.7 });
  plot.legend("the epoch", colours.blue);

  const border = (side) =>
    (middles[number] + (middles[number + side] ?? side * Infinity)) / 2 - side * 1e-3;
  const limits = {
    time: [Math.max(onset + x[0], border(-1)), Math.min(onset + x[1] - rule.epoch, border(1))],
  };
  const relative = { at: { x: time - onset }, to: (place) => ({ x: onset + place.x }) };
  plot.handle({
    x: "time",
    label: "The epoch",
    span: rule.epoch,
    colour: colours.blue,
    anywhere: true,
    limits,
    ...relative,
  });

  const [begin, end] = rule.active;
  const idleEnd = { at: { x: begin - state.gap }, to: (place) => ({ x: begin - place.x }) };
  plot.handle({ x: "gap", colour: colours.idle, grip: 0.86, ...idleEnd });
  plot.handle({
    x: "active_begin",
    colour: colours.active,
    grip: 0.3,
    limits: { active_begin: [-Infinity, end - rule.epoch] },
  });
  plot.handle({
    x: "active_end",
    at: { x: end },
    colour: colours.active,
    grip: 0.3,
    limits: { active_end: [begin + rule.epoch, Infinity] },
  });
}

// The scalp shows the first two bands, which by default are mu and beta.
function showScalp(ui, data, { number, windows, time, rule }) {
  const idle = windows.flatMap((each) => each.idleEpochs);
  const change = (levels) => {
    const at = Math.min(time / rule.step, levels.length - 1);
    const [before, share] = [Math.floor(at), at % 1];
    const level = (1 - share) * levels[before] + share * levels[Math.ceil(at)];
    return idle.length ? 10 * (level - mean(idle.map((i) => levels[i]))) : 0;
  };
  const edges = data.bands.slice(0, 2).flat();
  ui.scalp({
    names: data.names,
    places: data.places,
    values: data.levels[number].map((bands) => mean(bands.slice(0, 2).map(change))),
    levels: [-8, 8],
    label: "dB from idle",
    title: `Power, ${Math.min(...edges)} to ${Math.max(...edges)} Hz`,
    select: "row",
    height: 215,
    share: 0.46,
  });
}

function showSpectrum(ui, data, { windows, signal, sfreq, time, rule }) {
  const idle = windows.flatMap((each) => each.idleEpochs);
  const count = Math.round(rule.epoch * sfreq);
  const spectrum = (begin) => {
    const first = clamp(Math.round(begin * sfreq), 0, signal.length - count);
    return powerSpectrum(centred(signal.subarray(first, first + count)), sfreq, ...data.shown_hz);
  };
  const { values, freqs } = spectrum(time);
  const usual = ui.memo("idle", [ui.state.event, ui.state.row, rule], () => {
    const spectra = idle.filter((_, i) => i % 2 === 0).map((i) => spectrum(i * rule.step).values);
    return spectra.length
      ? range(freqs.length, (k) => decibels(mean(spectra.map((each) => each[k]))))
      : null;
  });
  const top = largest(usual ?? values.map(decibels)) + 7;
  const axes = { x: data.shown_hz, y: [top - 38, top], xLabel: "Frequency (Hz)", yLabel: "dB µV²" };
  const plot = ui.plot({ ...axes, title: "Spectrum", height: 175, share: 0.54 });
  for (const [low, high] of data.bands) plot.shade([low + 0.2, high - 0.2], { opacity: 0.07 });
  if (usual) plot.line(usual, { x: freqs, colour: ui.colours.grey, label: "idle mean" });
  plot.line(
    values.map((power) => Math.max(decibels(power), top - 38)),
    { x: freqs, colour: ui.colours.blue, label: "the epoch" },
  );
}

function describe(state, data, { windows, probability, time, rule }, everyWindow) {
  const holds = ([begin, end]) => begin - 1e-6 <= time && time + rule.epoch <= end + 1e-6;
  const kind = ["idle", "active"].find((name) => windows.some((each) => holds(each[name])));
  const sentences = [
    kind
      ? `This epoch is ${kind}.`
      : "This epoch is not wholly inside a window, so it is not scored.",
  ];
  if (!probability) {
    return `${sentences[0]} There is no detector: it needs ${FEWEST_EVENTS} events with room for both windows in earlier trials.`;
  }
  const nearest = probability[Math.min(Math.round(time / rule.step), probability.length - 1)];
  const tested = data.trials.length - data.n_train;
  const left =
    data.trials.flatMap((trial) => trial.onsets[state.event] ?? []).length -
    everyWindow.flat().length;
  sentences.push(
    `The detector labels it ${nearest > state.threshold ? "active" : "idle"}.`,
    `The scores are for ${tested > 1 ? `the last ${tested} trials` : "the last trial"}, which the detector did not learn from.`,
  );
  if (left) sentences.push(`Events left out, with no room for both windows: ${left}.`);
  return sentences.join(" ");
}

export function draw(ui, state, data) {
  const { step, epoch, number, sfreq } = data;
  const active = [state.active_begin, Math.max(state.active_end, state.active_begin + epoch)];
  const rule = { active, gap: state.gap, shortest: data.shortest_s, epoch, step };
  const inputs = [state.event, state.together || state.row, rule];
  const { windows, decoded = [] } = ui.memo("decoded", inputs, () => decode(state, data, rule));
  const scores = decoded.map((probability, i) =>
    probability && windows[i].length
      ? score(windows[i], probability, { ...state, ...rule, fpSeconds: data.fp_seconds })
      : null,
  );

  const trial = data.trials[number];
  ui.limit("time", 0, trial.duration - epoch);
  const view = { number, trial, rule, sfreq, time: Math.min(state.time, trial.duration - epoch) };
  Object.assign(view, {
    windows: windows[number],
    probability: decoded[number],
    scored: scores[number],
  });
  view.signal = data.signal[data.names.indexOf(state.row)];
  ui.controls("time", "consecutive");
  if (ui.narrow) showScalp(ui, data, view); // so that a tap and its scores are on one screen
  showScores(ui, scores);
  showTrial(ui, view);
  showEvent(ui, view);
  if (!ui.narrow) showScalp(ui, data, view);
  showSpectrum(ui, data, view);
  ui.caption(`${describe(state, data, view, windows)} ${windowsInWords(rule)}`);
}

function windowsInWords({ active, gap }) {
  const [begin, end] = active.map((edge) => signed(edge, 2));
  return `The active window is from ${begin} to ${end} s, after a gap of ${gap.toFixed(2)} s.`;
}
