// Prints DuckDB's answer to each query among the arguments, a line each.
const { DuckDBInstance } = require("@duckdb/node-api");

(async () => {
  const connection = await (await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" })).connect();
  for (const query of process.argv.slice(2)) {
    const rows = (await connection.runAndReadAll(`select columns(*)::varchar from (${query})`)).getRows();
    console.log(rows.map((row) => row.join("|")).join("; "));
  }
})();
