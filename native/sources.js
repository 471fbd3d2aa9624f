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

const filesHere = (pattern) =>
  fs
    .readdirSync(__dirname, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => name.replaceAll('\\', '/'))
    .sort();

/** The line that declares each name at the level of a namespace. clang-format indents all others. */
function declarations(text) {
  const pattern = /^(?:class|struct|enum class|enum) (\w+)|^[\w[].*?\b(\w+) ?[([{=;]/;
  return new Map(
    text
      .split('\n')
      .filter((line) => !/^(template|namespace|static_assert)\b/.test(line))
      // Nor does the definition of a member declare anything.
      .filter((line) => !/^[^(=]*::~?\w+\(/.test(line))
      .map((line) => [pattern.exec(line)?.slice(1).join(''), line])
      .filter(([name]) => name),
  );
}

/** A file's private names, and those that it sees through our headers. */
function namesOf(name, texts) {
  const reached = new Set([name]);
  for (const file of reached) {
    for (const [, header] of texts.get(file)?.matchAll(/^#include "(.*)"/gm) ?? []) {
      reached.add(header);
    }
  }
  const headers = [...reached].slice(1).map((header) => texts.get(header));
  const anonymous = texts.get(name).match(/^namespace \{$[^]*?^\} {2}\/\/ namespace$/gm) ?? [];
  return { own: declarations(anonymous.join('\n')), seen: declarations(headers.join('\n')) };
}

/** Whether a private name of one file would meet the same name, from the other or its headers. */
const intrudes = (one, other) =>
  [...one.own].some(([name, line]) => {
    if (other.own.has(name)) return !(line.startsWith('using') && line === other.own.get(name));
    return other.seen.has(name) && !one.seen.has(name) && !/^using \w+::/.test(line);
  });

/** Files merge within a namespace, and the macros of <windows.h> must reach no other file. */
function groupOf(name) {
  if (name.startsWith(NEVER_MERGED)) return name;
  return /^(os\/windows|sort\/arrays|\w+)/.exec(name)[0];
}

/** Shares out the sources in a Map of names and texts. Returns the names in each unit, largest first. */
function mergeUnits(texts) {
  const units = [];
  for (const [name, text] of texts) {
    if (!name.endsWith('.cc')) continue;
    const file = { name, ...namesOf(name, texts) };
    const group = groupOf(name);
    const agrees = (other) => !intrudes(file, other) && !intrudes(other, file);
    let unit = units.find(
      (open) => open.group === group && open.size < UNIT_BYTES && open.files.every(agrees),
    );
    if (!unit) units.push((unit = { group, files: [], size: 0 }));
    unit.files.push(file);
    unit.size += text.length;
  }
  return units.sort((a, b) => b.size - a.size).map(({ files }) => files.map(({ name }) => name));
}

/** Writes the units under build/, and returns their paths from the root of the package. */
function writeUnits() {
  const read = (name) => [name, fs.readFileSync(path.join(__dirname, name), 'utf8')];
  fs.mkdirSync(path.join(ROOT, 'build/units'), { recursive: true });
  return mergeUnits(new Map(filesHere(/\.(cc|h)$/).map(read))).map((names) => {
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
  console.log(
    (merged ? writeUnits() : filesHere(/\.cc$/).map((name) => `native/${name}`)).join(' '),
  );
}

module.exports = { mergeUnits, writeUnits };
