// The pseudo-online test of studies.transitions with `classifier: lda`, small enough to train again
// at every move of a handle. A test holds its scores to those of the package.

import { mean, range, sum } from "./signal.js";

const SLACK = 1e-6;

// The windows of each event that has room for them, and the numbers of the epochs inside each.
export function eventWindows(trial, event, { active, gap, shortest, epoch, step }) {
  const everything = Object.values(trial.onsets).flat();
  const epochs = ([begin, end]) => {
    const first = Math.ceil(begin / step - SLACK);
    const count = Math.floor((end - epoch) / step + SLACK) - first + 1;
    return Array.from({ length: Math.max(count, 0) }, (_, i) => first + i);
  };
  return (trial.onsets[event] ?? []).flatMap((onset) => {
    const during = [onset + active[0], onset + active[1]];
    const taken = everything.filter((other) => other < onset);
    const spoilt = trial.bad.filter(([begin]) => begin < during[1]).map(([, end]) => end);
    const idle = [
      Math.max(0, ...taken.map((other) => other + Math.max(active[1], 0)), ...spoilt),
      during[0] - gap,
    ];
    const fits = idle[1] - idle[0] >= shortest - SLACK && during[1] <= trial.duration + SLACK;
    if (!fits || trial.doubtful.includes(onset)) return [];
    return [
      { onset, idle, active: during, idleEpochs: epochs(idle), activeEpochs: epochs(during) },
    ];
  });
}

// Solves a symmetric system by elimination. A direction with no variance gets no weight.
function solve(matrix, vector) {
  const rows = matrix.map((row, i) => [...row, vector[i]]);
  const usable = rows.map((pivot, i) => {
    if (!(pivot[i] > 1e-8 * matrix[i][i])) return false;
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[i] / pivot[i];
      for (let k = i; k < row.length; k++) row[k] -= factor * pivot[k];
    }
    return true;
  });
  return rows.map((row, i) => (usable[i] ? row.at(-1) / row[i] : 0));
}

// Linear discriminant analysis of the logarithms of powers, which come as an array for each
// feature. Returns, for each set of powers in `tests`, each epoch's probability of being active.
export function probabilities(powers, active, tests) {
  const floors = powers.map((feature) => {
    const sorted = feature.slice().sort();
    return (1e-3 * (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1])) / 2;
  });
  const logs = (features) =>
    features.map((feature, j) => feature.map((power) => Math.log10(power + floors[j])));
  const features = logs(powers);
  const means = features.map((feature) =>
    [0, 1].map((kind) => mean(feature.filter((_, i) => active[i] === kind))),
  );
  const within = features.map((feature, j) =>
    feature.map((value, i) => value - means[j][active[i]]),
  );
  const dot = (a, b) => {
    let total = 0;
    for (let i = 0; i < a.length; i++) total += a[i] * b[i];
    return total;
  };
  const covariance = within.map((a) => within.map((b) => dot(a, b) / (active.length - 2)));
  const weights = solve(
    covariance,
    means.map(([idle, moving]) => moving - idle),
  );
  const odds = sum(active) / (active.length - sum(active));
  const intercept = Math.log(odds) - dot(weights, means.map(mean));
  return tests.map((others) => {
    const values = logs(others);
    const score = (i) =>
      weights.reduce((total, weight, j) => total + weight * values[j][i], intercept);
    return range(others[0].length, (i) => 1 / (1 + Math.exp(-score(i))));
  });
}

// Those of `epochs` that complete a run of active labels.
export function firings(epochs, probability, threshold, consecutive) {
  let run = 0;
  return epochs.filter(
    (epoch) => (run = probability[epoch] > threshold ? run + 1 : 0) && run % consecutive === 0,
  );
}

// One trial's detections, as the times at which their epochs end, and its indices.
export function score(windows, probability, { threshold, consecutive, epoch, step, fpSeconds }) {
  const fired = (epochs) =>
    firings(epochs, probability, threshold, consecutive).map((i) => i * step + epoch);
  const hits = windows.flatMap(({ onset, activeEpochs }) =>
    fired(activeEpochs)
      .slice(0, 1)
      .map((time) => ({ onset, time })),
  );
  const falses = windows.flatMap(({ idleEpochs }) => fired(idleEpochs));
  const tpr = hits.length / windows.length;
  const precision = hits.length && hits.length / (hits.length + falses.length);
  const fpPerMin = (60 * falses.length) / sum(windows.map(({ idle }) => idle[1] - idle[0]));
  const wd = 0.4 * tpr + 0.6 * precision - (fpPerMin * fpSeconds) / 60;
  const latency = hits.length ? mean(hits.map(({ onset, time }) => time - onset)) : null;
  return { hits, falses, indices: { tpr, precision, fpPerMin, wd, latency } };
}
