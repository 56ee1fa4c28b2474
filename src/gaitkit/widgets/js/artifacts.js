// An artefact planted in EEG with no brain effect, and what the controls say of the score.

function verdict({ lifted, warnings }) {
  if (warnings.length) return ["caught", warnings[0]];
  if (lifted) return ["missed", "The score is beyond chance, and there is no warning of artefact."];
  return ["at chance", "The score is not beyond chance, so nobody would be misled."];
}

export function draw(ui, state, data) {
  const traces = data.traces[state.size];
  const reach = Math.max(60, ...traces.map((row) => 1.1 * Math.max(...row.map(Math.abs))));
  const gap = 1.4 * reach;
  const plot = ui.plot({
    x: data.seconds,
    y: [-gap * (traces.length - 1) - reach, reach],
    yTicks: data.shown.map((name, i) => [-gap * i, name]),
    xLabel: "Time (s)",
    title: `The three electrodes most affected, ${gap.toFixed(0)} µV apart`,
    height: 190,
    share: ui.narrow ? 1 : 0.62,
  });
  plot.shade(Array.from(data.task), { colour: ui.colours.active, label: "task" });
  traces.forEach((row, i) => plot.line(row.map((value) => value - gap * i)));

  const found = data.outcomes[state.size];
  ui.scalp({
    places: data.places,
    names: data.names,
    values: found.pattern,
    levels: [-1, 1],
    label: "Correlation",
    title: "What the decoder used",
    share: ui.narrow ? 1 : 0.38,
  });
  const [word, reason] = verdict(found);
  ui.readouts({ "Balanced accuracy": found.score.toFixed(2), "The artefact is": word });
  ui.caption(`${data.about} ${reason}`);
}
