// Seeded tables with keys and indexes, and queries that give the optimizer its choices.
// They keep to the part of the dialect that MySQL and MariaDB share.
const { generator } = require('../bench/lib/inputs');

const TABLES = ['k1', 'k2', 'k3', 'k4'];
const TYPES = { id: 'int', a: 'int', b: 'int', u: 'int', d: 'decimal', s: 'text', t: 'date' };
const COLUMNS = Object.keys(TYPES);
const INDEXES = [
  'a',
  'b',
  'a, b',
  'b, a DESC',
  'a DESC',
  's',
  's, a',
  't',
  'd',
  'a, s, b',
  'b, id',
];
const TEXTS = ['', 'a', 'ab', 'abc', 'b', 'B', 'é', '\u{1F600}', '\uFF61'];
const COMPARISONS = ['=', '=', '=', '<', '<=', '>', '>=', '<>', '<=>'];

function indexedSql(seed) {
  const random = generator(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (choices) => choices[below(choices.length)];
  const oneOf = (...makers) => pick(makers)();
  const some = (least, most, make) =>
    Array.from({ length: least + below(most - least + 1) }, (_, i) => make(i));
  const maybe = (text) => (below(2) ? text : '');
  const rarely = (make) => (below(4) ? '' : make());
  let aliases = 0;
  let lastId = 0;

  const constant = (type) =>
    ({
      int: () => `${below(below(4) ? 6 : 30) - 1}`,
      decimal: () => ((below(12) - 2) / 2).toFixed(2),
      text: () => `'${pick(TEXTS)}'`,
      date: () => `'2024-01-0${1 + below(6)}'`,
    })[type]();

  // A scope is a list of aliases.
  const column = (scope, type) =>
    `${pick(scope)}.${pick(COLUMNS.filter((name) => !type || TYPES[name] === type))}`;
  const anyType = () => pick(['int', 'int', 'int', 'int', 'decimal', 'text', 'date']);

  function simple(scope) {
    const type = anyType();
    const subject = column(scope, type);
    const other = () => constant(type === 'int' && below(8) === 0 ? 'decimal' : type);
    const compared = () => `${subject} ${pick(COMPARISONS)} ${other()}`;
    return oneOf(
      compared,
      compared,
      compared,
      () => `${pick(scope)}.${pick(['id', 'u'])} = ${below(12)}`,
      () => `${subject} ${pick(COMPARISONS)} ${column(scope, type)}`,
      () => `${subject} ${maybe('NOT')} BETWEEN ${other()} AND ${other()}`,
      () => `${subject} ${maybe('NOT')} IN (${some(1, 4, other)}${rarely(() => ', NULL')})`,
      () => `${subject} IS ${maybe('NOT')} NULL`,
      () => `(${compared()} OR ${subject} IS NULL)`,
      () => `${column(scope, 'text')} LIKE '${pick(TEXTS)}${pick(['%', '_', '%c'])}'`,
      () => `COALESCE(${column(scope, 'int')}, 0) ${pick(COMPARISONS)} ${constant('int')} + 1`,
    );
  }

  function link(left, right) {
    const type = below(5) ? 'int' : anyType();
    const [ours, theirs] = [column(left, type), column(right, type)];
    const equal = () => `${theirs} = ${ours}`;
    return oneOf(
      equal,
      equal,
      equal,
      () => `${pick(right)}.${pick(['id', 'u'])} = ${column(left, 'int')}`,
      () => `${equal()} AND ${link(left, right)}`,
      () => `${ours} ${pick(COMPARISONS)} ${theirs}`,
      () => `(${equal()} OR ${theirs} IS NULL)`,
      () => `${column(right, 'int')} = ${column(left, 'int')} + 1`,
    );
  }

  function subquery(outer, depth, select) {
    const { sql, scope } = from(below(4) ? 0 : 1, depth - 1);
    const terms = [
      ...(below(3) ? [link(outer, scope)] : []),
      ...some(0, 1, () => condition(scope, depth - 1)),
    ];
    return `(SELECT ${select(scope)} FROM ${sql} ${terms.length ? `WHERE ${terms.join(' AND ')}` : ''})`;
  }

  const aggregate = (scope) =>
    oneOf(
      () => 'COUNT(*)',
      () => `${pick(['MIN', 'MAX', 'MIN', 'MAX', 'SUM', 'COUNT'])}(${column(scope, 'int')})`,
      () => `COUNT(DISTINCT ${column(scope)})`,
    );

  function scalar(scope, depth) {
    if (below(4)) return subquery(scope, depth, (own) => `${aggregate(own)}${maybe(' + 1')}`);
    const own = `x${aliases++}`;
    return `(SELECT COALESCE(${own}.a, 7) FROM ${pick(TABLES)} ${own} WHERE ${own}.id = ${column(scope, 'int')})`;
  }

  function condition(scope, depth) {
    if (depth <= 0 || below(2)) return simple(scope);
    const inner = () => condition(scope, depth - 1);
    const ints = (count) => (own) => some(count, count, () => column(own, 'int'));
    const shared = simple(scope);
    const among = () =>
      `${column(scope, 'int')} ${rarely(() => 'NOT')} IN ${subquery(scope, depth, ints(1))}`;
    return oneOf(
      among,
      among,
      () => `(${among()} OR ${simple(scope)})`,
      () => `(${inner()} OR ${inner()})`,
      () => `NOT (${inner()} ${pick(['AND', 'OR'])} ${inner()})`,
      () => `(${shared} AND ${simple(scope)} OR ${simple(scope)} AND ${shared})`,
      () => `${maybe('NOT')} EXISTS ${subquery(scope, depth, () => '1')}`,
      () => `(${ints(2)(scope)}) ${maybe('NOT')} IN ${subquery(scope, depth, ints(2))}`,
      () =>
        `${column(scope, 'int')} ${pick(['<', '>=', '<>'])} ${pick(['ANY', 'ALL'])} ${subquery(scope, depth, ints(1))}`,
      () => `${column(scope, 'int')} ${pick(COMPARISONS)} ${scalar(scope, depth)}`,
    );
  }

  function derived(depth) {
    const { sql, scope } = from(below(2), depth - 1);
    const where = maybe(`WHERE ${condition(scope, depth - 1)}`);
    const list = (make) => COLUMNS.map((name) => `${make(name)} AS ${name}`).join(', ');
    const plain = (name) => `${pick(scope)}.${name}`;
    const key = pick(['id', 'a', 'u', 's']);
    const grouped = plain(key);
    return oneOf(
      () => `SELECT ${maybe('DISTINCT')} ${list(plain)} FROM ${sql} ${where}`,
      () =>
        `SELECT ${list((name) => (name === 'b' ? `COALESCE(${plain('a')}, 2)` : plain(name)))} FROM ${sql} ${where}`,
      () =>
        `SELECT ${list((name) => (name === key ? grouped : `MAX(${plain(name)})`))} FROM ${sql} ${where} GROUP BY ${grouped}`,
      () =>
        `SELECT ${list(plain)} FROM ${sql} ${where} UNION ${maybe('ALL')} SELECT * FROM ${pick(TABLES)}`,
      () =>
        `SELECT * FROM ${pick(TABLES)} ORDER BY ${pick(COLUMNS)} ${maybe('DESC')}, id LIMIT ${below(9)}`,
    );
  }

  function from(joins, depth) {
    if (joins === 0) {
      const source = depth > 0 && below(6) === 0 ? `(${derived(depth)})` : pick(TABLES);
      const alias = `x${aliases++}`;
      return { sql: `${source} AS ${alias}`, scope: [alias] };
    }
    const onLeft = below(3) ? joins - 1 : below(joins);
    const [left, right] = [from(onLeft, depth), from(joins - 1 - onLeft, depth)];
    const scope = [...left.scope, ...right.scope];
    const on = `${link(left.scope, right.scope)}${rarely(() => ` AND ${simple(scope)}`)}`;
    const type = pick(['INNER', 'INNER', 'INNER', 'LEFT', 'LEFT', 'RIGHT']);
    return { sql: `(${left.sql} ${type} JOIN ${right.sql} ON ${on})`, scope };
  }

  function row() {
    const value = (name) => (below(6) ? constant(TYPES[name]) : 'NULL');
    const id = ++lastId;
    return `(${COLUMNS.map((name) => (name === 'id' ? id : name === 'u' ? pick([(id * 7) % 1009, 'NULL', (id * 7) % 1009]) : value(name)))})`;
  }

  function table(name) {
    lastId = 0;
    const rows = some(
      ...pick([
        [0, 1],
        [2, 12],
        [2, 12],
        [10, 25],
        [10, 25],
      ]),
      row,
    );
    if (below(2)) rows.reverse();
    const indexes = [...new Set(some(0, 3, () => pick(INDEXES)))].map(
      (parts) => `, INDEX (${parts})`,
    );
    const columns = `id BIGINT PRIMARY KEY, a BIGINT, b BIGINT, u BIGINT ${maybe('UNIQUE')}, d DECIMAL(10,2), s VARCHAR(20), t DATE`;
    lastId = 100;
    return [
      `DROP TABLE IF EXISTS ${name}`,
      `CREATE TABLE ${name} (${columns}${indexes.join('')})`,
      ...(rows.length ? [`INSERT INTO ${name} VALUES ${rows}`] : []),
    ];
  }

  return {
    tables: () => TABLES.flatMap(table),

    change() {
      const name = pick(TABLES);
      return oneOf(
        () => `UPDATE ${name} SET a = b + 1, s = ${constant('text')} WHERE ${simple([name])}`,
        () => `DELETE FROM ${name} WHERE ${simple([name])} AND b > 2`,
        () => `INSERT INTO ${name} VALUES ${row()}`,
      );
    },

    /** With `ties`, its ORDER BY may leave rows tied, which other engines settle in other ways. */
    query({ ties = false } = {}) {
      aliases = 0;
      const { sql, scope } = from(pick([0, 0, 0, 1, 1, 1, 2, 2, 3]), 2);
      const terms = some(0, 2, () => condition(scope, 2));
      const body = `FROM ${sql} ${terms.length ? `WHERE ${terms.join(' AND ')}` : ''}`;
      const keys = [...new Set(some(0, 2, () => column(scope)))];
      const value = () =>
        below(8)
          ? column(scope)
          : oneOf(
              () => scalar(scope, 1),
              () => `(${condition(scope, 1)})`,
            );
      const [items, rest] = below(3)
        ? [some(1, 3, value), '']
        : [
            [...keys, ...some(keys.length ? 0 : 1, 2, () => aggregate(scope))],
            keys.length ? `GROUP BY ${keys}` : '',
          ];
      const select = `SELECT ${rarely(() => 'DISTINCT')} ${items.map((item, i) => `${item} AS c${i}`).join(', ')} ${body} ${rest}`;
      if (below(2)) return { sql: select, ordered: false };
      const direction = maybe('DESC');
      const order = items
        .slice(0, ties ? 1 + below(items.length) : undefined)
        .map((_, i) => `${i + 1} ${below(5) ? direction : maybe('DESC')}`);
      // MariaDB ignores the OFFSET of a DISTINCT constant, unless the query is wrapped.
      const whole = ties ? select : `SELECT * FROM (${select}) AS whole`;
      return {
        sql: `${whole} ORDER BY ${order} ${maybe(`LIMIT ${1 + below(6)} OFFSET ${below(3)}`)}`,
        ordered: true,
      };
    },
  };
}

module.exports = { indexedSql };
