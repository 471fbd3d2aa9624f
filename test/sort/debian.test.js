// Real files, against GNU sort and Python's csv module. They come from Debian's ieee-data,
// unicode-data and wamerican-insane, and are skipped where those are missing, except in CI.
const fs = require('node:fs');
const { sortFile } = require('../..');
const { cli, expectSame, run, useFolder } = require('../support');

const folder = useFolder();
const OUI = '/usr/share/ieee-data/oui.csv';
const UNICODE = '/usr/share/unicode/UnicodeData.txt';
const WORDS = '/usr/share/dict/american-english-insane';
const given = (file) => (process.env.CI || fs.existsSync(file) ? test : test.skip);

const SAME_AS_PYTHON = `
import csv, sys
before, after = (list(csv.reader(open(name, newline='', encoding='utf-8'))) for name in sys.argv[1:3])
column = before[0].index(sys.argv[3])
assert any('\\n' in field for row in before for field in row)
print(after == before[:1] + sorted(before[1:], key=lambda row: (row[column] == '', row[column])))
`;

describe.each(['4MB', '1GB'])('with %s', (memory) => {
  given(OUI).each(['Organization Name', 'Organization Address', 'Assignment'])(
    'oui.csv by %s',
    async (key) => {
      await sortFile(OUI, folder.path('out'), { by: { key, type: 'text' }, memory });
      expect(run('python3', ['-c', SAME_AS_PYTHON, OUI, folder.path('out'), key]).stdout).toBe(
        'True\n',
      );
      expect(fs.statSync(folder.path('out')).size).toBe(fs.statSync(OUI).size);
    },
  );

  given(UNICODE)('UnicodeData.txt', async () => {
    const flags = ['-t;', '-k3,3', '-k4,4nr', '-s', UNICODE];
    const expected = run('sort', flags).stdout;
    await sortFile(UNICODE, folder.path('out'), {
      delimiter: ';',
      by: [2, { key: 3, order: 'desc' }],
      memory,
    });
    expectSame(folder.read('out', 'latin1'), expected);
    expectSame(cli(['sort', '--memory', memory, ...flags]).stdout, expected);
  });

  given(WORDS)('american-english-insane', async () => {
    await sortFile(WORDS, folder.path('out'), { memory });
    expectSame(folder.read('out', 'latin1'), run('sort', [WORDS]).stdout);
    expectSame(
      cli(['sort', '--memory', memory, '-fu', WORDS]).stdout,
      run('sort', ['-fu', WORDS]).stdout,
    );
  });
});
