// Draws docs/sorting.svg from the table of the suite `files`: node bench/run.js files | node bench/chart.js
const fs = require('node:fs');
const path = require('node:path');

const TOOLS = { spillway: '#0b7285', 'GNU sort': '#868e96', DuckDB: '#e8a33d' };
const [WIDTH, LEFT, BAR, MOST_LENGTH] = [720, 90, 20, 470];

/** For each input, each tool's cell, such as "0.66 s (93 MB)". */
function readTable(output) {
  const rows = output.split('\n').map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  const first = rows.findIndex((row) => Object.keys(TOOLS).every((tool) => row.includes(tool)));
  if (first < 0) throw new Error('The input has no table of the suite "files".');
  const end = rows.findIndex((row, i) => i > first && row.length === 0);
  return rows.slice(first + 2, end < 0 ? undefined : end).map((row) => ({
    input: row[0],
    bars: Object.keys(TOOLS)
      .map((tool) => ({ tool, text: row[rows[first].indexOf(tool)] }))
      .filter(({ text }) => text),
  }));
}

function draw(groups) {
  const longest = Math.max(
    ...groups.flatMap(({ bars }) => bars.map(({ text }) => parseFloat(text))),
  );
  const parts = [];
  let y = 26;
  const write = (x, words, style = '') =>
    parts.push(`<text x="${x}" y="${y}"${style}>${words}</text>`);
  write(
    12,
    'Sorting five million records on two cores: time (peak memory)',
    ' font-size="15" font-weight="bold"',
  );
  for (const { input, bars } of groups) {
    y += BAR + 10;
    write(12, input, ' font-weight="bold"');
    for (const { tool, text } of bars) {
      const length = Math.round((parseFloat(text) / longest) * MOST_LENGTH);
      y += BAR;
      write(12, tool);
      parts.push(
        `<rect x="${LEFT}" y="${y - 12}" width="${length}" height="15" fill="${TOOLS[tool]}"/>`,
      );
      write(LEFT + length + 6, text);
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 16}" font-family="sans-serif" font-size="13" fill="#212529">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...parts,
    '</svg>\n',
  ].join('\n');
}

fs.writeFileSync(
  path.join(__dirname, '../docs/sorting.svg'),
  draw(readTable(fs.readFileSync(0, 'utf8'))),
);
