const misses = [];

/** Prints a Markdown table of objects that have the same keys. */
function table(title, rows) {
  const names = Object.keys(rows[0]);
  const cells = [names, ...rows.map((row) => names.map((name) => String(row[name] ?? '')))];
  const widths = names.map((_, i) => Math.max(...cells.map((row) => row[i].length)));
  const line = (row) => `| ${row.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`;
  const rule = line(widths.map((width) => '-'.repeat(width)));
  console.log(`\n${title}\n\n${[line(cells[0]), rule, ...cells.slice(1).map(line)].join('\n')}`);
}

function target(name, met, value, bound, unit) {
  const shown = `${value.toFixed(unit === 'x' ? 2 : 0)}${unit}`;
  if (!met)
    misses.push(`${name}: ${shown}, against a target of ${Number(bound.toFixed(2))}${unit}`);
  return met ? shown : `${shown} MISS`;
}

/** Both return the value as text, and note a miss. */
const atLeast = (name, value, bound, unit = 'x') =>
  target(name, value >= bound, value, bound, unit);
const atMost = (name, value, bound, unit = 'x') => target(name, value <= bound, value, bound, unit);

module.exports = { atLeast, atMost, misses, table };
