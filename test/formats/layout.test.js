// Delimiters, titles, blank rows and JSON arrays.
const { sortFile } = require('../..');
const { expectSame, failure, joinLines, seeded, tune } = require('../support');
const { useFiles } = require('./support');

const { folder, open, query, sorted } = useFiles();

describe('a table gives the result of the clean file', () => {
  test.each([
    ['semicolons', 'name;n\n', 'b, c;10\n', 'a;9\n'],
    ['tabs', 'name\tn\n', 'b, c\t10\n', 'a\t9\n'],
    ['pipes', 'name|n\r', 'b, c|10\r', 'a|9\r'],
    ['quotes and semicolons', '"name";"n"\r\n', '"b, c";"10"\r\n', '"a";"9"\r\n'],
    ['a sep line', '\ufeffsep=:\r\nname:n\r\n', 'b, c:10\r\n', 'a:9\r\n'],
    ['spaces after commas', 'x, name, n\n', '1, "b, c", 10\n', '2,  a , 9\n'],
    ['a title', 'Sales\nname,n\n', '"b, c",10\n', 'a,9\n'],
    ['a title from a spreadsheet', 'Sales, 2024;\n;\nname;n\n', 'b, c;10\n', 'a;9\n'],
    ['comments', '# From: a, b, c\n# Rows: 2\nname,n\n', '"b, c",10\n', 'a,9\n'],
    ['details', 'Account,123\nName,Ann\n\nname,n,x\n', '"b, c",10,1\n', 'a,9,1\n'],
    ['names of groups', 'Who,,What,\nname,x,n,y\n', '"b, c",1,10,1\n', 'a,1,9,1\n'],
    ['other names', ' NAME ,N \n', '"b, c",10\n', 'a,9\n'],
    ['short rows', 'name,n,x,y\n', '"b, c",10\n', 'a,9,1\n'],
  ])('with %s', async (_, top, second, first) => {
    expect(String(await sorted('a.csv', top + second + first, { by: 'n' }))).toBe(
      top + first + second,
    );
    const { rows } = await query('a.csv', top + second + first, {}, 'SELECT name, n FROM t');
    expect(rows).toEqual([
      ['b, c', 10],
      ['a', 9],
    ]);
  });
});

test.each([
  ['a,b,\n1,2,\n', ['a', 'b'], [[1, 2]]],
  [
    'a,b\n \n1,2\n\n,\n3,\n,\n',
    ['a', 'b'],
    [
      [1, 2],
      [3, null],
    ],
  ],
  ['#id,name\n1,x\n', ['#id', 'name'], [[1, 'x']]],
  [
    ',name\nx,y\nz,w\n',
    ['column1', 'name'],
    [
      ['x', 'y'],
      ['z', 'w'],
    ],
  ],
  [
    '1,,\n2,a,b\n3,c,d\n',
    ['column1', 'column2', 'column3'],
    [
      [1, null, null],
      [2, 'a', 'b'],
      [3, 'c', 'd'],
    ],
  ],
  ['all tags\na|b\nc|d\n', ['all tags'], [['a|b'], ['c|d']]],
  ['note\na;b\nc;d\n', ['note'], [['a;b'], ['c;d']]],
  [
    'first name,tags\nann,x;y\nbob,z;w\n',
    ['first name', 'tags'],
    [
      ['ann', 'x;y'],
      ['bob', 'z;w'],
    ],
  ],
  [
    '1,5;2,5\n3,5;4,5\n',
    ['column1', 'column2'],
    [
      [1.5, 2.5],
      [3.5, 4.5],
    ],
  ],
  ['price\n1,5\n20\n', ['price'], [[1.5], [20]]],
  ['Cities\nname,land\nOslo,Norway\n', ['name', 'land'], [['Oslo', 'Norway']]],
  ['land,2022,2023\nNorway,5,6\n', ['land', '2022', '2023'], [['Norway', 5, 6]]],
])('%j loses no row and gains none', async (content, columns, rows) => {
  expect(await query('a.csv', content)).toMatchObject({ columns, rows });
});

test.each([
  ['name\nSmith, John\nDoe, Jane\n', 2, /more fields/],
  ['a,b\n1,2\n1,2,,4\n', 3, /more fields/],
  ['Sales\n\na,b\n1,2\n1,2,3\n', 5, /--skip-lines/],
  ['```csv\na,b\n1,2\n```\n', 1, /Markdown/],
])('%j is refused', async (content, line, message) => {
  expect(await failure(query('a.csv', content))).toMatchObject({
    line,
    message: expect.stringMatching(message),
  });
});

test('"" is a null where even numbers are quoted', async () => {
  expect((await query('a.csv', '"n","s"\n"1",""\n"2","x"\n')).rows).toEqual([
    [1, null],
    [2, 'x'],
  ]);
  expect((await query('a.csv', '"n","s"\n1,""\n2,"x"\n')).rows).toEqual([
    [1, ''],
    [2, 'x'],
  ]);
});

test('an empty file has no lines', async () => {
  expect(await query('a.txt', '', { format: 'lines' })).toMatchObject({
    columns: ['line'],
    rows: [],
  });
});

test('options overrule what is found', async () => {
  const content = 'x,y\nk,v\n2,b\n,\n1,a\n';
  const options = { skipLines: 1, emptyRows: 'keep' };
  expect(String(await sorted('a.csv', content, { by: 'k', ...options }))).toBe(
    'x,y\nk,v\n1,a\n2,b\n,\n',
  );
  expect((await query('a.csv', content, options)).rows).toEqual([
    [2, 'b'],
    [null, null],
    [1, 'a'],
  ]);
  expect((await query('a.csv', 'a;b\n1;2\n', { delimiter: ',' })).columns).toEqual(['a;b']);
  expect(String(await sorted('a.txt', 'z\nb\na\n', { skipLines: 1 }))).toBe('z\na\nb\n');
  expect((await query('a.ndjson', '// note\n{"a":1}\n', { skipLines: 1 })).rows).toEqual([[1]]);
});

test('each file may have a title of its own', async () => {
  const inputs = ['January\n\nk,v\n3,a\n', 'February\nrevised\n\n"K", V \n1,b\n', 'k,v\n2,c\n'].map(
    (content, i) => folder.write(`${i}.csv`, content),
  );
  await sortFile(inputs, folder.path('out'), { by: 'k' });
  expect(folder.read('out')).toBe('January\n\nk,v\n1,b\n2,c\n3,a\n');
  const db = await open();
  expect(await db.rows(`SELECT k FROM '${folder.path('*.csv')}'`)).toEqual([[3], [1], [2]]);
});

test('quotes after padding hold across blocks and batches', async () => {
  const random = seeded();
  const rows = Array.from(
    { length: 3000 },
    (_, i) => `x,${' '.repeat(random(70))}"a, \n,"" b", ${i}`,
  );
  tune({ batchBytes: 4096 });
  const output = await sorted('a.csv', joinLines(['x, v, k', ...rows.toReversed()]), { by: 'k' });
  expectSame(String(output), joinLines(['x, v, k', ...rows]));
});

test('too many columns are refused', async () => {
  const header = Array.from({ length: 50_000 }, (_, i) => `c${i}`);
  await expect(query('a.csv', joinLines([header]))).rejects.toThrow('more than 4096 columns');
});

describe('a JSON array', () => {
  const random = seeded();
  const pieces = ['"', '\\', ',', ']', '[', '}', '\n', 'é', 'plain text'];
  const records = Array.from({ length: 3000 }, (_, i) => ({
    id: (i * 7919) % 3000,
    text: `t${Array.from({ length: random(8) }, () => pieces[random(pieces.length)]).join('')}`,
    list: [i, { a: [] }],
  }));
  const ordered = records.toSorted((a, b) => a.id - b.id);

  test.each([
    ['a.json', (list) => `${JSON.stringify(list)}\n`],
    ['a.json', (list) => `${JSON.stringify(list, null, 2)}\n`.replaceAll('\n', '\r\n')],
    ['a.ndjson', (list) => `[${list.map((record) => JSON.stringify(record)).join(',\n ')}]\n`],
  ])('in %s keeps its layout', async (name, write) => {
    const { rows } = await query(name, write(records), {}, 'SELECT id, text FROM t');
    expect(rows).toEqual(records.map(({ id, text }) => [id, text]));
    tune({ batchBytes: 4096, spills: true, sliceBytes: 4096 });
    expectSame(
      String(await sorted(name, write(records), { by: 'id', threads: 3 })),
      write(ordered),
    );
    const slice = await sorted(name, write(records), { by: 'id', offset: 5, limit: 2 });
    expect(String(slice)).toBe(write(ordered.slice(5, 7)));
  });

  test.each([
    ['a.json', '[]', '[]\n'],
    ['a.json', '[3, 1, 2]', '[1, 2, 3]\n'],
    ['a.json', '[2]\n[1]\n', '[1]\n[2]\n'],
    ['a.ndjson', '[2,1]\n', '[2,1]\n'],
    ['a.ndjson', '[{"a":2}]\n[{"a":1}]\n', '[{"a":1}]\n[{"a":2}]\n'],
  ])('%s holding %j', async (name, content, expected) => {
    expect(String(await sorted(name, content))).toBe(expected);
  });

  test.each([
    ['[\n{"k":1},\n{"k":2}', 3, /ends before its JSON array/],
    ['[\n{"k":1},\n{\n"k":}\n]', 4, /expected a value/],
    ['[\n{"k":1}\n{"k":2}]', 3, /not valid JSON/],
    ['[\n{"k":1}\n]\n[]', 4, /follows the end/],
    ['[\n{"k":"a\n"}]', 2, /not closed/],
    ['['.repeat(100_000), 1, /1000 deep/],
  ])('%#: a fault is reported with its line', async (content, line, message) => {
    const expected = { code: 'ERR_PARSE', line, message: expect.stringMatching(message) };
    expect(await failure(sorted('a.json', content, { by: 'k' }))).toMatchObject(expected);
    expect(await failure(query('a.json', content))).toMatchObject(expected);
  });
});

test.each(['a\nb\r\nc\n', 'a\r\nb\nc\r\n'])('the lines of %j hold no line end', async (text) => {
  const { rows } = await query('a.txt', text, { format: 'lines' });
  expect(rows).toEqual([['a'], ['b'], ['c']]);
});
