// node run.js ENGINE: runs script.json through the npm package, and writes the rows to rows.txt as a shell would.
const { readFileSync, writeFileSync } = require("node:fs");
const { load } = require("sqlspanner");

async function open(engine) {
  if (engine === "sqlite") {
    const db = new (require("node:sqlite").DatabaseSync)("main.db", { allowExtension: true });
    load(db);
    return async (sql) => db.prepare(sql).all().map(Object.values);
  }
  const instance = await require("@duckdb/node-api").DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });
  const connection = await instance.connect();
  await load(connection);
  return async (sql) => {
    const result = await connection.runAndReadAll(sql);
    return /^SELECT/.test(sql) ? result.getRows() : [];
  };
}

async function main() {
  const run = await open(process.argv[2]);
  let text = "";
  for (const sql of JSON.parse(readFileSync("script.json", "utf8"))) {
    for (const row of await run(sql)) text += row.join("|") + "\n";
  }
  writeFileSync("rows.txt", text);
}

main();
