// The files of csv-spectrum, where the conformance data lies beside the project.
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const SPECTRUM = path.join(ROOT, '../shared/conformance/csv');

(fs.existsSync(SPECTRUM) ? test : test.skip)('csv-spectrum reads as its JSON says', async () => {
  const db = await open();
  const names = fs.readdirSync(`${SPECTRUM}/csvs`).map((name) => path.basename(name, '.csv'));
  expect(names.length).toBeGreaterThan(0);
  for (const name of names) {
    const { rows } = await db.query(`SELECT * FROM '${SPECTRUM}/csvs/${name}.csv'`);
    const asText = JSON.stringify(rows, (_, value) =>
      typeof value === 'number' ? String(value) : value,
    );
    expect([name, JSON.parse(asText)]).toEqual([
      name,
      JSON.parse(fs.readFileSync(`${SPECTRUM}/json/${name}.json`)),
    ]);
  }
});
