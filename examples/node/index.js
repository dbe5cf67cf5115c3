// npm install && npm install "$(npm pack --silent ../../node)" && node index.js
import { DuckDBInstance } from "@duckdb/node-api";
import Database from "better-sqlite3";
import { load } from "sqlspanner";

const create = `CREATE TABLE edges AS
  WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 99)
  SELECT a.i AS src, b.i AS dst FROM n AS a, n AS b WHERE a.i < b.i`;
const count = "SELECT count(*) AS kept FROM edges WHERE in_spanner3(src, dst, 42)";

const db = new Database(":memory:");
load(db);
db.exec(create);
console.log(`SQLite keeps ${db.prepare(count).get().kept} of 4950 edges`);
db.close();

const instance = await DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });
const connection = await instance.connect();
await load(connection);
await connection.run(create);
console.log(`DuckDB keeps ${(await connection.runAndReadAll(count)).getRows()[0][0]} of 4950 edges`);
connection.closeSync();
instance.closeSync();
