// Statements as lists of tokens, and random changes to them.
const fs = require('node:fs');
const path = require('node:path');

const TOKEN = /'(?:[^']|'')*'|\d[\w.]*|\w+|<=>|->>|[<>!]=|<>|<<|>>|->|\S/g;
const tokensOf = (sql) => sql.match(TOKEN);
const read = (name) => fs.readFileSync(path.join(__dirname, name), 'utf8');

const SEEDS = read('sql-seeds.sql')
  .trim()
  .split('\n')
  .map((line) => tokensOf(line.slice(0, -1)));
/** Every keyword and function that the manual names. */
const WORDS = [...new Set(read('../docs/sql-dialect.md').match(/\b[A-Z][A-Z_\d]+\b/g))];
const COLUMNS = tokensOf('i d f s day at j b');
const OPERATORS = tokensOf('+ - * / DIV % & | ^ << >> = < <=> AND OR XOR LIKE REGEXP -> ->>');
const TYPES = [
  'SIGNED',
  'UNSIGNED',
  'DOUBLE',
  'CHAR',
  'DATE',
  'DATETIME',
  'JSON',
  'DECIMAL(38,30)',
];
const UNITS = tokensOf('MICROSECOND SECOND HOUR DAY WEEK MONTH QUARTER YEAR');
const LITERALS =
  tokensOf(`NULL TRUE 0 1 2 3 30 38 39 64 65 400 70000 2147483648 4294967296 0.5 0.000
  9223372036854775807 9223372036854775808 99999999999999999999999999999999999999 1e308 4e0 0x41
  0.00000000000000000000000000000000000001 '' 'a' 'é😀' '%' '1e999' '12x' '0000-00-00' '9999-12-31'
  '0001-01-01 00:00:00.000001' '%Y%m%d %W %j %U %f %' '$' '$.a[1]' '$[99999999999]' '{"a":[1]}' '(a*)*'`);
const NOISE = [...'()(),,.;*\'"`\\@#{\0\ud800', '/*', '--', '__proto__', 'constructor', 'x'];

/** `random(limit)` gives a whole number below the limit. */
function mutator(random) {
  const pick = (list) => list[random(list.length)];

  function expression(depth) {
    if (depth === 0) return random(2) ? pick(COLUMNS) : `${random(4) ? '' : '- '}${pick(LITERALS)}`;
    const inner = () => expression(random(depth));
    const call = () => `${pick(WORDS)}(${Array.from({ length: 1 + random(3) }, inner)})`;
    return pick([
      call,
      call,
      call,
      () => `(${inner()} ${pick(OPERATORS)} ${inner()})`,
      () => `CAST(${inner()} AS ${pick(TYPES)})`,
      () => `(${inner()} + INTERVAL ${inner()} ${pick(UNITS)})`,
      () => `(SELECT ${inner()} FROM ${pick(['t', 'u', 'v'])} LIMIT 1)`,
    ])();
  }

  /** Some tokens from anywhere: up to the matching parenthesis, if they start with one. */
  function stretch(tokens) {
    const start = random(tokens.length);
    if (tokens[start] !== '(') return [start, 1 + random(6)];
    let length = 0;
    for (let depth = 0; start + length < tokens.length && (depth > 0 || length === 0); length++) {
      depth += (tokens[start + length] === '(') - (tokens[start + length] === ')');
    }
    return [start, length];
  }

  /** The place of a token that passes `test`, if there is one. */
  const placeOf = (tokens, test) => pick(tokens.flatMap((token, i) => (test(token) ? i : []))) ?? 0;
  const isValue = (token) => COLUMNS.includes(token) || /^['\d]/.test(token);
  const isTable = (token) => token === 't' || token === 'u';

  function change(tokens, other) {
    const [start, length] = stretch(tokens);
    const [from, count] = stretch(other);
    const value = (text) => tokens.toSpliced(placeOf(tokens, isValue), 1, ...tokensOf(text));
    return pick([
      () => tokens.toSpliced(start, length),
      () => tokens.toSpliced(start, random(2) * length, ...other.slice(from, from + count)),
      () => tokens.toSpliced(start, 0, ...tokens.slice(start, start + length)),
      () => [...tokens.slice(0, start), ...other.slice(from)],
      () => tokens.toSpliced(start, random(2), pick(random(3) ? WORDS : NOISE)),
      () =>
        tokens.toSpliced(
          placeOf(tokens, (token) => WORDS.includes(token)),
          1,
          pick(WORDS),
        ),
      () => tokens.toSpliced(placeOf(tokens, isTable), 1, '(', ...other, ')', 't'),
      () => value(`(${other.join(' ')})`),
      () => value(expression(0)),
      () => value(expression(0)),
      () => value(expression(1 + random(3))),
      () => tokensOf(`SELECT ${expression(1 + random(2))} FROM t WHERE i = ${random(4)}`),
    ])();
  }

  return (corpus) => {
    const parent = () => pick(random(3) ? corpus : SEEDS);
    let tokens = parent();
    do tokens = change(tokens, parent());
    while (tokens.length > 0 && random(4) === 0);
    return tokens;
  };
}

/** A function's name has to touch its parenthesis. */
const textOf = (tokens) => tokens.join(' ').replace(/([A-Z\d]) \(/g, '$1(');

module.exports = { mutator, SEEDS, textOf };
