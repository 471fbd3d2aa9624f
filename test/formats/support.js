// Runs one input through a sort and through a query.
const { useDatabase } = require('../support/database');
const { sortFile } = require('../..');

const SIGNS = { '€': 0x80, '„': 0x84, Š: 0x8a, '’': 0x92, '“': 0x93 };

const ENCODERS = {
  utf8: (text) => Buffer.from(text),
  'utf8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  utf16le: (text) => Buffer.from(text, 'utf16le'),
  utf16be: (text) => Buffer.from(text, 'utf16le').swap16(),
  'utf16le with a mark': (text) => ENCODERS.utf16le(`\ufeff${text}`),
  'utf16be with a mark': (text) => ENCODERS.utf16be(`\ufeff${text}`),
  'windows-1252': (text) =>
    Buffer.from(
      text.replace(/[€„Š’“]/g, (sign) => String.fromCharCode(SIGNS[sign])),
      'latin1',
    ),
};

function useFiles() {
  const { folder, open } = useDatabase();
  return {
    folder,
    open,
    /** The bytes of the output. */
    async sorted(name, content, options) {
      await sortFile(folder.write(name, content), folder.path('sorted'), options);
      return folder.read('sorted', null);
    },
    async query(name, content, options, sql = 'SELECT * FROM t') {
      const db = await open();
      await db.register('t', { file: folder.write(name, content), ...options });
      return db.query(sql, [], { rowMode: 'array' });
    },
  };
}

module.exports = { ENCODERS, useFiles };
