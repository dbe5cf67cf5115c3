/** A database of better-sqlite3 or node:sqlite. */
export interface SQLiteDatabase {
  loadExtension(path: string): unknown;
}

/** A connection of `@duckdb/node-api`. */
export interface DuckDBConnection {
  runAndReadAll(sql: string): Promise<{ getRows(): unknown[][] }>;
  closeSync(): void;
}

/** An instance of `@duckdb/node-api`. */
export interface DuckDBInstance {
  connect(): Promise<DuckDBConnection>;
}

/** Makes the functions callable on a SQLite database. */
export function load(db: SQLiteDatabase): void;
/**
 * Makes the functions callable in DuckDB: with the prefix `sqlspanner.` on every connection to the database,
 * and without it on the connection that is given. The first call must come outside a transaction.
 */
export function load(db: DuckDBConnection | DuckDBInstance): Promise<void>;

/** Returns the path of the library. SQLite and DuckDB both load this one file. */
export function loadablePath(): string;
