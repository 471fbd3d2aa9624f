// Runs every example in README.md and docs/*.md. A new page or block needs no change here.
//
// A page's blocks run in order, in a folder with a copy of each file of examples/, also gzipped.
// - `js` and `ts`: the body of an async function. In reach are `require`, the package's exports,
//   `fs`, `pipeline` and the page's `db`. A line such as `sum(1, 2); // 3`, whose comment is a
//   literal, has to give that value.
// - `sql`: statements for `db`, each ended by a semicolon or by the end of the block.
// - `sh`: a script for bash in which no command may fail. `npm` does nothing there, and a block
//   that never calls `spillway sort` or `spillway query` is about the checkout, and is not run.
// A block of any other language, or of none, is output or a drawing.
const fs = require('node:fs');
const path = require('node:path');
const { gzipSync } = require('node:zlib');
const { ROOT, run, useFolder } = require('../support');

const folder = useFolder();
const docs = fs.readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...docs.map((name) => `docs/${name}`)].filter((page) =>
  /```\w/.test(fs.readFileSync(path.join(ROOT, page), 'utf8')),
);

function runPage(page) {
  const examples = path.join(ROOT, 'examples');
  for (const name of fs.readdirSync(examples)) {
    if (fs.statSync(path.join(examples, name)).isDirectory()) continue;
    const content = fs.readFileSync(path.join(examples, name));
    folder.write(name, content);
    folder.write(`${name}.gz`, gzipSync(content));
  }
  fs.cpSync(examples, folder.path('examples'), { recursive: true });
  fs.symlinkSync(path.join(ROOT, 'bin'), folder.path('bin'));
  const runner = path.join(__dirname, 'run-page.js');
  const { status, stderr } = run(process.execPath, [runner, page], { cwd: folder.path() });
  return status === 0 ? 'passed' : stderr;
}

test.each(pages)('the examples of %s', (page) => {
  expect(runPage(path.join(ROOT, page))).toBe('passed');
});

test.each([
  ['js', 'sortBy([2, 1]); // [2, 1]', 'AssertionError'],
  ['sql', "SELECT ';';\nSELECT absent FROM 'orders.csv';", 'absent'],
  ['sh', 'spillway sort absent.csv | cat\necho', 'absent.csv'],
])('a wrong %s example is noticed', (language, code, message) => {
  const outcome = runPage(folder.write('page.md', `Text\n\n\`\`\`${language}\n${code}\n\`\`\`\n`));
  expect(outcome).toContain('page.md:3');
  expect(outcome).toContain(message);
});
