// Seeded choices, for the scripts that make up queries.
const { generator } = require('../bench/lib/inputs');

function chance(seed) {
  const random = generator(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (choices) => choices[below(choices.length)];
  return {
    below,
    pick,
    oneOf: (...makers) => pick(makers)(),
    some: (least, most, make) =>
      Array.from({ length: least + below(most - least + 1) }, (_, i) => make(i)),
    maybe: (text) => (below(2) ? text : ''),
  };
}

module.exports = { chance };
