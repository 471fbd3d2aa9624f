const { mergeUnits } = require('../../native/sources');
const { unmetInListing } = require('../../scripts/prebuild/needs');

describe('merged units', () => {
  const file = (name, ...lines) => [name, ['namespace {', ...lines, '}  // namespace'].join('\n')];

  test.each([
    ['class Stream final : public Base {', 'struct Stream {'],
    ['constexpr size_t kStep = 4;', 'constexpr int kStep[] = {1};'],
    ['std::optional<size_t> find(int a) {', '[[gnu::cold]] bool find(char* b) {'],
    ['using Kind = Field::Kind;', 'using Kind = Column::Kind;'],
  ])('keep "%s" apart from "%s"', (one, other) => {
    const files = [file('sort/a.cc', one), file('sort/b.cc', other)];
    expect(mergeUnits(new Map(files))).toHaveLength(2);
  });

  test("keep a private name apart from the same one in another file's headers", () => {
    const files = [
      file('sort/a.cc', 'struct Extreme {'),
      ['sort/b.cc', '#include "sort/b.h"'],
      ['sort/b.h', '#include "sort/c.h"'],
      ['sort/c.h', 'class Extreme {'],
    ];
    expect(mergeUnits(new Map(files))).toEqual([['sort/a.cc'], ['sort/b.cc']]);
  });

  test('join files whose names differ, or that repeat an alias', () => {
    const files = ['a', 'b'].map((name) =>
      file(
        `sort/${name}.cc`,
        'using Int = int64_t;',
        `void ${name}::open() {`,
        `void ${name}() {`,
        '  int local = 0;',
        '}',
      ),
    );
    expect(mergeUnits(new Map(files))).toEqual([['sort/a.cc', 'sort/b.cc']]);
  });

  test('leave each instruction set, and Windows, to itself', () => {
    const names = [
      'sort/arrays/kernels/a.cc',
      'sort/arrays/kernels/b.cc',
      'os/windows/c.cc',
      'os/d.cc',
    ];
    expect(mergeUnits(new Map(names.map((name) => [name, ''])))).toHaveLength(4);
  });
});

describe("a prebuilt binary's needs", () => {
  const symbol = (name) => `  7: 0000000000000000  0 FUNC    GLOBAL DEFAULT  UND ${name} (3)\n`;
  const library = (name) => ` 0x0000000000000001 (NEEDED)  Shared library: [${name}]\n`;

  test('may be as new as glibc 2.34 and GCC 11', () => {
    const met = ['a@GLIBC_2.34', 'b@GLIBC_2.4', 'c@GLIBCXX_3.4.29', 'napi_throw'];
    const unmet = ['d@GLIBC_2.35', 'e@GLIBCXX_3.4.30', 'f@GLIBC_PRIVATE', 'inflate'];
    const listing = [...met, ...unmet].map(symbol).join('') + library('libz.so.1');
    expect(unmetInListing(listing + library('libc.so.6'), false)).toEqual(['libz.so.1', ...unmet]);
  });

  test('hold nothing of glibc, for musl', () => {
    const listing = symbol('open') + symbol('a@GLIBC_2.4') + library('libstdc++.so.6');
    expect(unmetInListing(listing + library('libc.so'), true)).toEqual([
      'libstdc++.so.6',
      'a@GLIBC_2.4',
    ]);
  });
});
