// Seeded inputs, made once.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const FOLDER = process.env.SPILLWAY_BENCH_DIR ?? path.join(os.tmpdir(), 'spillway-bench');
const ROWS = 5_000_000;

function inFolder(name) {
  fs.mkdirSync(FOLDER, { recursive: true });
  return path.join(FOLDER, name);
}

/** Numbers in [0, 1) from xorshift128. */
function generator(seed = 1) {
  const state = Int32Array.of(seed, 362436069, 521288629, 88675123);
  return () => {
    const t = state[0] ^ (state[0] << 11);
    [state[0], state[1], state[2]] = [state[1], state[2], state[3]];
    state[3] ^= (state[3] >>> 19) ^ t ^ (t >>> 8);
    return (state[3] >>> 0) / 2 ** 32;
  };
}

/** Returns the path of a file that `write(path)` makes if it is not there yet. */
function cached(name, write) {
  const file = inFolder(name);
  if (!fs.existsSync(file)) {
    write(`${file}.part`);
    fs.renameSync(`${file}.part`, file);
  }
  return file;
}

function fromRows(name, header, row) {
  return cached(name, (file) => {
    fs.writeFileSync(file, header);
    for (let first = 0; first < ROWS; first += 50_000) {
      fs.appendFileSync(
        file,
        Array.from({ length: 50_000 }, (_, i) => `${row(first + i)}\n`).join(''),
      );
    }
  });
}

function vocabulary(random, count, shortest, longest) {
  const letter = () => String.fromCharCode(97 + Math.floor(random() * 26));
  const length = () => shortest + Math.floor(random() * (longest - shortest + 1));
  const words = Array.from({ length: count }, () =>
    Array.from({ length: length() }, letter).join(''),
  );
  return () => words[Math.floor(random() * count)];
}

/** Lines of 99 random letters, digits and signs. */
function lines(rows = ROWS) {
  return cached(`lines-${rows}.txt`, (file) => {
    const cipher = require('node:crypto').createCipheriv(
      'aes-128-ctr',
      Buffer.alloc(16),
      Buffer.alloc(16),
    );
    fs.writeFileSync(file, '');
    for (let first = 0; first < rows; first += 100_000) {
      const bytes = Buffer.from(cipher.update(Buffer.alloc(7_500_000)).toString('base64'));
      for (let at = 99; at < bytes.length; at += 100) bytes[at] = 10;
      fs.appendFileSync(file, bytes);
    }
  });
}

function urls() {
  const random = generator();
  const [host, section, topic] = [
    vocabulary(random, 4, 7, 9),
    vocabulary(random, 12, 6, 10),
    vocabulary(random, 300, 5, 11),
  ];
  return fromRows(
    'urls.txt',
    '',
    () =>
      `https://www.${host()}.example/catalog/${section()}/${topic()}/item-${Math.floor(random() * 1e7)}`,
  );
}

function orders() {
  const random = generator();
  const [name, city, word] = [
    vocabulary(random, 50_000, 5, 11),
    vocabulary(random, 500, 5, 13),
    vocabulary(random, 5000, 4, 10),
  ];
  return (id) => ({
    id,
    name: name(),
    city: city(),
    amount: Math.floor(random() * 1e7) / 100,
    day: new Date(1.6e12 + random() * 1e11).toISOString().slice(0, 10),
    note: `${word()}${random() < 0.1 ? ',' : ''} ${word()} ${word()} ${word().slice(0, 3)}`,
  });
}

function csv() {
  const order = orders();
  const cell = (value) => (String(value).includes(',') ? `"${value}"` : value);
  return fromRows('orders.csv', 'id,name,city,amount,day,note\n', (id) =>
    Object.values(order(id)).map(cell).join(','),
  );
}

function ndjson() {
  const order = orders();
  return fromRows('orders.ndjson', '', (id) => JSON.stringify(order(id)));
}

module.exports = {
  ROWS,
  cached,
  csv,
  generator,
  inFolder,
  lines,
  ndjson,
  orders,
  urls,
  vocabulary,
};
