// Prints the C++ sources, for binding.gyp. With SPILLWAY_UNITS=merged, many files are compiled
// as one unit, which reads the standard headers and makes each template once.
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');
/** Each file here sets the instruction set for the templates that it includes. */
const NEVER_MERGED = 'sort/arrays/kernels/';
/** Enough units remain to keep a few cores busy. */
const UNIT_BYTES = 90_000;
const PREAMBLE = `// Written by native/sources.js.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif
`;

const sourceNames = () =>
  fs
    .readdirSync(__dirname, { recursive: true })
    .filter((name) => name.endsWith('.cc'))
    .map((name) => name.replaceAll('\\', '/'))
    .sort();

/** The line that declares each name of a file's anonymous namespaces. clang-format indents all others. */
function privateNames(text) {
  const blocks = text.match(/^namespace \{$[^]*?^\} {2}\/\/ namespace$/gm) ?? [];
  const declaration = /^(?:class|struct|enum class|enum) (\w+)|^[\w[].*?\b(\w+) ?[([{=;]/;
  const lines = blocks.flatMap((block) => block.split('\n').slice(1));
  return new Map(
    lines
      .filter((line) => !line.startsWith('template'))
      .map((line) => [declaration.exec(line)?.slice(1).join(''), line])
      .filter(([name]) => name),
  );
}

/** A private name may stand in a unit only once, unless it is the same alias again. */
const clashes = (ours, theirs) =>
  [...ours].some(
    ([name, line]) => theirs.has(name) && !(line.startsWith('using') && line === theirs.get(name)),
  );

/** The macros of <windows.h> must reach no other file. */
function groupOf(name) {
  if (name.startsWith(NEVER_MERGED)) return name;
  return name.startsWith('os/windows/') ? 'os/windows' : name.split('/')[0];
}

/** Shares `[name, text]` pairs out to units, and returns the names in each. The largest come first. */
function mergeUnits(files) {
  const units = [];
  for (const [name, text] of files) {
    const group = groupOf(name);
    const declared = privateNames(text.replaceAll('\r', ''));
    let unit = units.find(
      (open) => open.group === group && open.size < UNIT_BYTES && !clashes(declared, open.declared),
    );
    if (!unit) units.push((unit = { group, names: [], declared: new Map(), size: 0 }));
    unit.names.push(name);
    unit.declared = new Map([...unit.declared, ...declared]);
    unit.size += text.length;
  }
  return units.sort((a, b) => b.size - a.size).map((unit) => unit.names);
}

/** Writes the units under build/, and returns their paths from the root of the package. */
function writeUnits() {
  const read = (name) => [name, fs.readFileSync(path.join(__dirname, name), 'utf8')];
  fs.mkdirSync(path.join(ROOT, 'build/units'), { recursive: true });
  return mergeUnits(sourceNames().map(read)).map((names) => {
    const unit = `build/units/${names[0].replaceAll('/', '-')}`;
    const file = path.join(ROOT, unit);
    const text = PREAMBLE + names.map((name) => `#include "${name}"\n`).join('');
    // Writing the same text again would have make compile it again.
    if (!fs.existsSync(file) || fs.readFileSync(file, 'utf8') !== text) {
      fs.writeFileSync(file, text);
    }
    return unit;
  });
}

if (require.main === module) {
  const merged = process.env.SPILLWAY_UNITS === 'merged';
  console.log((merged ? writeUnits() : sourceNames().map((name) => `native/${name}`)).join(' '));
}

module.exports = { mergeUnits, writeUnits };
