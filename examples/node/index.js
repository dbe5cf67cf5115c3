// npm install && node index.js ../../dist/sqlspanner.duckdb_extension
import { resolve } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";

const library = resolve(process.argv[2] ?? "../../dist/sqlspanner.duckdb_extension");
const instance = await DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });
const connection = await instance.connect();
await connection.run(`LOAD '${library.replaceAll("'", "''")}'`);

await connection.run("CREATE TABLE edges AS FROM range(100) a(src), range(100) b(dst) WHERE src < dst");
const result = await connection.runAndReadAll("SELECT count(*), count(*) FILTER (sqlspanner.in_spanner3(src, dst, 42)) FROM edges");
const [[before, after]] = result.getRows();
console.log(`${before} edges before, ${after} after`);

connection.closeSync();
instance.closeSync();
