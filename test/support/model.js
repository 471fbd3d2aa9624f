// The order of docs/order.md in plain JavaScript, as an oracle.
const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

function compareLists(a, b, compareItems = compare) {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compareItems(a[i], b[i]);
    if (order) return order;
  }
  return a.length - b.length;
}

const codePoints = (text) => [...text].map((letter) => letter.codePointAt(0));

/** As digits and a power of ten, or undefined. */
function exactNumber(text) {
  const match = /^[ \t\r\n]*([-+]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([-+]?\d+))?[ \t\r\n]*$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction, exponent = 0] = match;
  return {
    digits: BigInt(`${sign}0${whole}${fraction}`),
    power: Number(exponent) - fraction.length,
  };
}

function compareExact(a, b) {
  const least = Math.min(a.power, b.power);
  const scaled = ({ digits, power }) => digits * 10n ** BigInt(power - least);
  return compare(scaled(a), scaled(b));
}

function compareText(a, b, { type, caseInsensitive, locale }) {
  if (locale) {
    const sensitivity = caseInsensitive ? 'accent' : 'variant';
    return new Intl.Collator(locale, { numeric: type === 'natural', sensitivity }).compare(a, b);
  }
  const fold = (text) =>
    caseInsensitive ? [...text].map((letter) => letter.toLowerCase()).join('') : text;
  if (type !== 'natural') return compareLists(codePoints(fold(a)), codePoints(fold(b)));
  const tokens = (text) =>
    (fold(text).match(/\d+|\D/gu) ?? []).map((token) =>
      /\d/.test(token) ? [48, BigInt(token)] : codePoints(token),
    );
  return compareLists(tokens(a), tokens(b), compareLists);
}

const RANKS = ['number', 'text', 'boolean', 'date', 'bytes', 'composite'];

/** A value is null, or `{ kind, value }` with a kind from RANKS. */
function compareValues(a, b, key) {
  if (!a || !b) return (!a - !b) * (key.nulls === 'first' ? -1 : 1);
  const within = {
    number: compareExact,
    text: (x, y) => compareText(x, y, key),
    composite: (x, y) => compareText(x, y, {}),
    bytes: compareLists,
  };
  const order =
    RANKS.indexOf(a.kind) - RANKS.indexOf(b.kind) || (within[a.kind] ?? compare)(a.value, b.value);
  return key.order === 'desc' ? -order : order;
}

/** What a field of delimited text means under a type. */
function fromText(text, type = 'auto') {
  if (!text) return null;
  if (type === 'date') return { kind: 'date', value: Date.parse(text) };
  const number = (type === 'auto' || type === 'number') && exactNumber(text);
  return number ? { kind: 'number', value: number } : { kind: 'text', value: text };
}

/** `valueOf(row, key)` gives the value of one key. */
function sortModel(rows, keys, valueOf, { unique, offset = 0, limit = Infinity } = {}) {
  const order = (a, b) =>
    keys.reduce((found, key, i) => found || compareValues(a.values[i], b.values[i], key), 0);
  return rows
    .map((row) => ({ row, values: keys.map((key) => valueOf(row, key)) }))
    .sort(order)
    .filter((item, i, all) => !unique || i === 0 || order(all[i - 1], item) !== 0)
    .slice(offset, offset + limit)
    .map(({ row }) => row);
}

module.exports = { exactNumber, fromText, sortModel };
