// @ts-check
"use strict";
const { existsSync, readdirSync } = require("node:fs");
const { join } = require("node:path");

/** @import { DuckDBConnection, DuckDBInstance, SQLiteDatabase } from "./index" */

const SCHEMA = "sqlspanner.main";

/** @returns {string} */
function loadablePath() {
  const platform = `${process.platform.replace("win32", "windows")}-${process.arch.replace("x64", "amd64")}`;
  const folder = join(__dirname, "lib");
  const path = join(folder, platform, "sqlspanner.duckdb_extension");
  if (!existsSync(path)) {
    const others = existsSync(folder) ? readdirSync(folder).join(", ") : "none";
    throw new Error(
      `sqlspanner: this package has no library for ${platform} (it has: ${others}); ` +
        "run npm pack in the folder node of a clone on that platform, and keep the package out of any bundle",
    );
  }
  return path;
}

/**
 * @param {SQLiteDatabase | DuckDBConnection | DuckDBInstance} db
 * @returns {void | Promise<void>}
 */
function load(db) {
  if (db && typeof db === "object") {
    if ("loadExtension" in db) return loadSQLite(db);
    if ("runAndReadAll" in db) return loadConnection(db).catch(fail);
    if ("connect" in db) return loadInstance(db).catch(fail);
  }
  throw new TypeError(
    "sqlspanner.load: expected a database of better-sqlite3 or node:sqlite, or a connection or instance of " +
      `@duckdb/node-api, got ${Object(db) === db ? Object(db).constructor?.name : String(db)}; other hosts can load loadablePath() themselves`,
  );
}

/** @param {SQLiteDatabase} db */
function loadSQLite(db) {
  try {
    db.loadExtension(loadablePath());
  } catch (error) {
    fail(error);
  }
}

/** @param {DuckDBInstance} instance */
async function loadInstance(instance) {
  const connection = await instance.connect();
  try {
    await loadConnection(connection);
  } finally {
    connection.closeSync();
  }
}

/** @param {DuckDBConnection} connection */
async function loadConnection(connection) {
  const ask = async (/** @type {string} */ sql) => (await connection.runAndReadAll(sql)).getRows()[0]?.[0];
  if (!(await ask("SELECT system.current_setting('allow_unsigned_extensions')"))) {
    throw new Error(
      "this DuckDB instance refuses unsigned extensions. " +
        'Open it with DuckDBInstance.create(path, { allow_unsigned_extensions: "true" })',
    );
  }
  // These ask without an error, which would abort a transaction.
  const inTransaction = (await ask("SELECT system.txid_current()")) === (await ask("SELECT system.txid_current()"));
  if (inTransaction && !(await ask("SELECT 1 FROM system.duckdb_functions() WHERE function_name = 'sqlspanner_hold'"))) {
    throw new Error(
      "a transaction is open, and would not see the functions. It is unharmed: call load before it begins, or after it ends",
    );
  }
  await ask(`LOAD ${literal(loadablePath())}`);
  const searchPath = String(await ask("SELECT system.current_setting('search_path')"));
  if (!searchPath.split(",").includes(SCHEMA)) {
    await ask(`SET search_path = ${literal(`${searchPath || "main"},${SCHEMA}`)}`);
  }
}

/** @param {string} text */
function literal(text) {
  return `'${text.replaceAll("'", "''")}'`;
}

/**
 * @param {unknown} cause
 * @returns {never}
 */
function fail(cause) {
  const message = cause instanceof Error ? cause.message : String(cause);
  const advice = /not allowed/.test(message) ? ". Open it with new DatabaseSync(path, { allowExtension: true })" : "";
  throw new Error(`sqlspanner.load: ${message}${advice}`, { cause });
}

module.exports = { load, loadablePath };
