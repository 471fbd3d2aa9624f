// Compares the public API in dist/ with api-report.txt, so that no change to it goes unseen.
// `npm run api` writes the report anew.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');

const ROOT = path.join(__dirname, '..');
const REPORT = path.join(ROOT, 'api-report.txt');
const entries = Object.entries(require('../package.json').exports)
  .filter(([, { types }]) => types)
  .map(([name, { types }]) => [path.posix.join('spillway', name), path.join(ROOT, types)]);

const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.Node16, noLib: true, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const original = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const statementsOf = (symbol) =>
  (symbol.declarations ?? [])
    .map(statementOf)
    .filter(({ parent }) => parent && ts.isSourceFile(parent));

/** Adds to `reached` the declarations of ours that `node` names. */
function collect(node, reached) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (symbol && statementsOf(original(symbol)).length > 0) reached.add(original(symbol));
  ts.forEachChild(node, (child) => collect(child, reached));
}

function section(title, symbols) {
  const print = (node) =>
    printer
      .printNode(ts.EmitHint.Unspecified, node, node.parent)
      .replace(/^(export |declare )+/, '');
  const sorted = symbols.toSorted((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
  return [`// ${title}`, ...sorted.flatMap(statementsOf).map(print)].join('\n\n');
}

function describe([name, file]) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  const exported = checker.getExportsOfModule(module).map(original);
  const reached = new Set(exported);
  for (const symbol of reached) for (const node of statementsOf(symbol)) collect(node, reached);
  const others = [...reached].slice(exported.length);
  return [
    section(`Exported by ${name}`, exported),
    section(`Not exported by ${name}, but part of the above`, others),
  ];
}

const report = `${['// Written by `npm run api`.', ...entries.flatMap(describe)].join('\n\n')}\n`;
if (process.argv.includes('--write')) {
  fs.writeFileSync(REPORT, report);
} else if (report !== fs.readFileSync(REPORT, 'utf8')) {
  spawnSync('diff', ['-u', REPORT, '-'], { input: report, stdio: ['pipe', 2, 2] });
  console.error('The public API has changed. If that is meant, run "npm run api" and commit.');
  process.exitCode = 1;
}
