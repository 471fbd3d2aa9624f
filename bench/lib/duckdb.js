// Runs the statement in its argument in DuckDB, with a limit of 2 GB.
const { DuckDBInstance } = require('@duckdb/node-api');
const { inFolder } = require('./inputs');

DuckDBInstance.create(':memory:', { memory_limit: '2GB', temp_directory: inFolder('duckdb') })
  .then((instance) => instance.connect())
  .then((connection) => connection.run(process.argv[2]));
