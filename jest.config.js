// The tests run the built package in dist/, as users do.
module.exports = { roots: ['test'], transform: {}, maxWorkers: 2, testTimeout: 120_000 };
