// The paper's stand/walk rule and the state filter, on the same trial.

// The probability of moving at each step. A step that is hidden gives no evidence.
export function forward({ likelihoods, transitions, moving }, hidden) {
  let belief = moving.map((_, state) => state === 0);
  const found = [0];
  likelihoods.forEach((row, step) => {
    const next = belief.map((_, to) => {
      const expected = belief.reduce((sum, p, from) => sum + p * transitions[from][to], 0);
      return hidden[step + 1] ? expected : expected * row[to];
    });
    const total = next.reduce((sum, p) => sum + p);
    belief = next.map((p) => p / total);
    found.push(belief.reduce((sum, p, state) => sum + p * moving[state], 0));
  });
  return found;
}

export function byConfidence(probabilities, confidence) {
  let walking = false;
  return probabilities.map((p) => +(walking = walking ? 1 - p <= confidence : p > confidence));
}

export function byConsecutive({ labels: { start, stop }, consecutive, deaf }, hidden) {
  let [walking, count, waiting] = [false, 0, 0];
  return start.map((_, step) => {
    if (waiting-- > 0) return +walking;
    const active = walking ? (stop ? stop[step] : !start[step]) : start[step];
    count = active && !hidden[step] ? count + 1 : 0;
    if (count >= consecutive) [walking, count, waiting] = [!walking, 0, stop ? deaf : 0];
    return +walking;
  });
}

function stateAccuracy(walking, truth) {
  const [right, all] = [[0, 0], [0, 0]];
  truth.forEach((state, step) => {
    all[state]++;
    right[state] += walking[step] === state;
  });
  return ((right[0] / all[0] + right[1] / all[1]) / 2).toFixed(2);
}

export function draw(ui, state, data) {
  const { times, truth } = data;
  const hidden = times.map((time) => state.hide && time > state.at && time <= state.at + data.span);
  const probabilities = ui.memo("forward", state.hide && state.at, () => forward(data, hidden));
  const rules = {
    "The paper's rule": byConsecutive(data, hidden),
    "The state filter": byConfidence(probabilities, state.confidence),
  };
  const scores = {};
  Object.entries(rules).forEach(([title, walking], isFilter) => {
    const yTicks = [[0, "standing"], [1, "walking"]];
    const plot = ui.plot({ x: [0, times.at(-1)], y: [-0.1, 1.1], yTicks, title, height: 90, xLabel: isFilter ? "Time (s)" : "" });
    for (const walk of data.walks) plot.shade([...walk], { colour: ui.colours.active, label: "true movement" });
    if (isFilter) plot.line(probabilities, { x: times, colour: ui.colours.blue, width: 1.2, label: "probability of moving" });
    plot.line(walking, { x: times, width: 2, label: "decoder's state" });
    if (state.hide) plot.handle({ x: "at", span: data.span, colour: ui.colours.red, anywhere: true });
    scores[`State accuracy, ${title.toLowerCase()}`] = stateAccuracy(walking, truth);
  });
  const walking = rules["The state filter"];
  scores["The filter's commands"] = `${walking.filter((now, i) => now !== (walking[i - 1] ?? 0)).length}`;
  ui.readouts(scores);
  ui.caption(`A faultless decoder would give ${truth.filter((now, i) => now !== (truth[i - 1] ?? 0)).length} commands, and score 1. Always standing scores 0.5.`);
}
