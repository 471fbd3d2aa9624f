/** The least milliseconds of each contender. They take turns, so that noise falls on all alike. */
function race(contenders, runs, prepare = () => {}) {
  const least = contenders.map(() => Infinity);
  for (let run = 0; run < runs; run++) {
    contenders.forEach((contender, index) => {
      prepare();
      const started = performance.now();
      contender();
      least[index] = Math.min(least[index], performance.now() - started);
    });
  }
  return least;
}

/** The usual way to argsort without spillway. */
function sortIndexes(values) {
  const indexes = new Uint32Array(values.length);
  for (let i = 0; i < indexes.length; i++) indexes[i] = i;
  if (typeof values[0] === 'number') return indexes.sort((a, b) => values[a] - values[b]);
  return indexes.sort((a, b) => (values[a] < values[b] ? -1 : values[a] > values[b] ? 1 : 0));
}

module.exports = { race, sortIndexes };
