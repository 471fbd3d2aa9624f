const { OPTIMIZATIONS } = require('../../dist/sql/optimize/switches');

/** What is left to run a query in the plainest way when all else is off. */
const PLAIN = ['table-scan', 'block-nested-loop', 'run-per-row', 'full-sort', 'hash-aggregate'];
const allBut = (kept) => OPTIMIZATIONS.filter((name) => !kept.includes(name));

/** Each forces one of some rivals, by switching off the others. */
const forcing = (rivals, also = []) =>
  rivals.map((name) => [...rivals.filter((other) => other !== name), ...also]);

const FORCED = [
  ...forcing(
    ['hash-join', 'index-join', 'batched-key-access', 'block-nested-loop'],
    ['const-tables'],
  ),
  ...forcing(['first-match', 'loose-semi-join', 'materialization', 'weed-out'], ['pull-out']),
  ...forcing(['materialization', 'in-to-exists', 'run-per-row'], ['semi-join', 'anti-join']),
  ['table-scan', 'const-tables'],
  ['table-scan', 'full-sort', 'hash-aggregate'],
  ['full-sort', 'index-order'],
  ['semi-join', 'anti-join', 'materialization', 'in-to-exists', 'decorrelate', 'table-scan'],
];

/** The optimizations that a query's trace names. */
async function optimizationsIn(db, sql, options) {
  const { rows } = await db.query(`EXPLAIN FORMAT=TRACE ${sql}`, [], options);
  return new Set(rows[0].EXPLAIN.match(/^[a-z-]+(?=: )/gm));
}

module.exports = { OPTIMIZATIONS, NOTHING_CLEVER: allBut(PLAIN), FORCED, allBut, optimizationsIn };
