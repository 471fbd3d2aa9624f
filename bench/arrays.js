// sort, argsort and topK of typed arrays.
const large = require('./arrays/large');
const sweep = require('./arrays/sweep');

module.exports = async () => {
  await large();
  sweep();
};
