const path = require('node:path');
const ts = require('typescript');
const { ROOT, useFolder } = require('../support');

const folder = useFolder();

test('the declarations infer what containers hold', () => {
  const file = folder.write(
    'user.ts',
    `import { Arena, BoundedQueue, HashMap, SortedSet, Vector } from ${JSON.stringify(path.join(ROOT, 'dist'))};
    const points = new Vector({ id: 'u64', at: { x: 'f32' } });
    const point: { id: bigint; at: { x: number } } | undefined = points.get(0);
    const prices: Float64Array = new Vector('f64').sort((a, b) => a - b).view();
    const counts: [string, Uint8Array][] = [...new HashMap('string', 'bytes')];
    const ids: bigint[] = [...new SortedSet('i64').range({ gte: 1n })];
    const words: Int16Array = new Arena().array('i16', 1);
    new BoundedQueue({ score: 'f64' }, 3, { compare: (a, b) => a.score - b.score });
    // @ts-expect-error
    points.push({ id: 1, at: { x: 1 } });
    // @ts-expect-error
    new Vector('string');
    // @ts-expect-error
    new HashMap('string', 'u32').get(1);`,
  );
  const program = ts.createProgram([file], {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Node16,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
    types: ['node'],
    typeRoots: [path.join(require.resolve('@types/node/package.json'), '../..')],
  });
  const ours = program
    .getSourceFiles()
    .filter(
      ({ fileName }) => fileName === file || /dist\/(containers|memory\/arena)/.test(fileName),
    );
  const problems = ours.flatMap((source) => program.getSemanticDiagnostics(source));
  expect(ours.length).toBeGreaterThan(5);
  expect(
    problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' ')),
  ).toEqual([]);
});
