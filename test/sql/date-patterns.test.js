const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const DAY = 86_400_000;

test.each([
  ['24-03-05', '%Y-%m-%d', '2024-03-05'],
  ['5/3/99', '%d/%m/%Y', '1999-03-05'],
  ['0024-03-05', '%Y-%m-%d', '0024-03-05'],
  ['2024 060', '%Y %j', '2024-02-29'],
  ['2024 000', '%Y %j', null],
  ['9999 366', '%Y %j', null],
  ['5 Sept 2024', '%d %M %Y', '2024-09-05'],
  ['5 ju 2024', '%d %M %Y', null],
  ['200442 Monday', '%X%V %W', '2004-10-18'],
  ['2020 53 5', '%x %v %w', '2021-01-01'],
  ['2021 10 1', '%Y %v %w', null],
  ['2021 10 7', '%Y %U %w', null],
  ['2021 54 1', '%Y %U %w', null],
  ['77 2024--03abc05', '%# %Y%.%m%@%d', '2024-03-05'],
  ['2024-03-05 03:04 pm', '%Y-%m-%d %h:%i %p', '2024-03-05T15:04:00'],
  ['2024-03-05 12:00:00 AM', '%Y-%m-%d %r', '2024-03-05T00:00:00'],
  ['2024-03-05 PM 03:04', '%Y-%m-%d %p %h:%i', null],
  ['2024-03-05 03:04 PM', '%Y-%m-%d %H:%i %p', null],
])('STR_TO_DATE(%j, %j) is %j', async (text, pattern, expected) => {
  const db = await open();
  expect(await db.rows('SELECT STR_TO_DATE(?, ?)', [text, pattern])).toEqual([[expected]]);
});

/** Each day with its weeks, which are counted one by one from a Monday, January 1. */
function countWeeks(years) {
  const two = (week) => String(week).padStart(2, '0');
  const days = [];
  let [U, u, V, v, X, x] = [0, 0, 53, 0, 2000, 2000];
  for (let time = Date.UTC(2001, 0, 1); time < Date.UTC(2001 + years, 0, 1); time += DAY) {
    const day = new Date(time);
    const [year, weekday] = [day.getUTCFullYear(), day.getUTCDay()];
    if (day.getUTCMonth() === 0 && day.getUTCDate() === 1)
      [U, u] = [0, Number(weekday >= 2 && weekday <= 4)];
    if (weekday === 0) [U, V, X] = [U + 1, year === X ? V + 1 : 1, year];
    if (weekday === 1) {
      const ofThursday = new Date(time + 3 * DAY).getUTCFullYear();
      [u, v, x] = [u + 1, ofThursday === x ? v + 1 : 1, ofThursday];
    }
    days.push({ day, weeks: [two(U), two(u), two(V), two(v), X, x].join(' ') });
  }
  return days;
}

test('every kind of week is written and read back, in every kind of year', async () => {
  const db = await open();
  const days = countWeeks(28);
  await db.register('t', days);
  const differing = (condition) => db.rows(`SELECT * FROM t WHERE NOT (${condition}) LIMIT 3`);
  expect(await differing("DATE_FORMAT(day, '%U %u %V %v %X %x') <=> weeks")).toEqual([]);
  for (const pattern of ['%Y %U %w', '%Y %u %a', '%X %V %W', '%x %v %w', '%Y %j']) {
    const back = `STR_TO_DATE(DATE_FORMAT(day, '${pattern}'), '${pattern}')`;
    expect(await differing(`${back} <=> day`)).toEqual([]);
  }
});
