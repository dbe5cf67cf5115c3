"""The npm package, from npm pack, in a project outside the checkout."""

import json
import os
import shutil
from pathlib import Path

import pytest

from support import ROOT, lacking, output, skewed, spanner_of

pytestmark = pytest.mark.more
START = """
import assert from "node:assert/strict";
import { DuckDBInstance } from "@duckdb/node-api";
import Database from "better-sqlite3";
import { load, loadablePath } from "sqlspanner";
const duckdb = () => DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });
const rows = async (connection, sql) => (await connection.runAndReadAll(sql)).getRowsJS();
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    if not shutil.which("npm"):
        lacking("Node.js is absent")
    folder = shutil.copytree(ROOT / "examples" / "node", tmp_path_factory.mktemp("node") / "app")
    # Its script would build the library again, under the other tests.
    package = output(["npm", "pack", "--ignore-scripts", "--silent", ROOT / "node"], cwd=folder).strip()
    # Where better-sqlite3 has to be compiled, this makes it quick, and spares a download of Node's headers.
    environment = {**os.environ, "CFLAGS": "-O0", "CXXFLAGS": "-O0"}
    if ((home := Path(shutil.which("node")).resolve().parent.parent) / "include" / "node").exists():
        environment["npm_config_nodedir"] = str(home)
    output(
        ["npm", "install", "--no-audit", "--no-fund", package, "typescript@5", "@types/node@20"],
        cwd=folder,
        env=environment,
    )
    return folder


def node(project, code):
    return output(["node", "--input-type=module"], input=START + code, cwd=project, timeout=60)


def test_the_example(project):
    assert output(["node", "index.js"], cwd=project) == "SQLite keeps 99 of 4950 edges\nDuckDB keeps 99 of 4950 edges\n"


def test_both_drivers_give_the_edges_of_python(project):
    rows = skewed()
    create = f"CREATE TABLE edges (src INTEGER, dst INTEGER); INSERT INTO edges VALUES {str(rows)[1:-1]}"
    printed = node(
        project,
        f"""
        const db = new Database(), connection = await (await duckdb()).connect();
        for (const _ of [1, 2]) load(db), await load(connection);
        db.exec("{create}");
        await connection.run("{create}");
        const sql = "SELECT src, dst FROM edges WHERE in_spanner3(src, dst, 42)";
        console.log(JSON.stringify([db.prepare(sql).raw().all(), await rows(connection, sql)]));
    """,
    )
    assert [set(map(frozenset, kept)) for kept in json.loads(printed)] == [spanner_of(rows)] * 2


def test_an_instance_and_a_chosen_schema(project):
    node(
        project,
        """
        const instance = await duckdb();
        await load(instance);
        const connection = await instance.connect();
        await connection.run("CREATE SCHEMA other; USE other; CREATE TABLE edges AS SELECT 1 src, 2 dst");
        assert.deepEqual(await rows(connection, "SELECT sqlspanner.in_spanner3(1, 2, 42)"), [[true]]);
        await load(connection);
        assert.deepEqual(await rows(connection, "SELECT in_spanner3(1, 2, 42), current_schema()"), [[true, "other"]]);
    """,
    )


def test_refusals(project):
    node(
        project,
        """
        for (const wrong of [undefined, null, "graph.db", {}, duckdb()]) {
          assert.throws(() => load(wrong), /sqlspanner.load: expected a database/);
        }
        await assert.rejects(load(await DuckDBInstance.create()), /sqlspanner.load: .*allow_unsigned_extensions/);

        const connection = await (await duckdb()).connect();
        await connection.run("BEGIN; CREATE TABLE edges AS SELECT 1 src, 2 dst");
        await assert.rejects(load(connection), /sqlspanner.load: a transaction is open/);
        await connection.run("COMMIT");
        await load(connection);
        assert.deepEqual(await rows(connection, "SELECT in_spanner3(1, 2, 42)"), [[true]]);

        const db = new Database();
        load(db);
        assert.throws(() => db.prepare("SELECT in_spanner3(1, 2, 42)").get(), /in_spanner3: .*edges/);
        Object.defineProperty(process, "arch", { value: "mips" });
        assert.throws(loadablePath, /no library for \\w+-mips/);
    """,
    )


def test_workers_that_come_and_go(project):
    """Each has a connection of its own, and the last to close one must not unload Go's runtime."""
    (project / "worker.cjs").write_text("""
        const db = new (require("better-sqlite3"))();
        require("sqlspanner").load(db);
        db.exec("CREATE TABLE edges AS SELECT 1 src, 2 dst");
        require("node:worker_threads").parentPort.postMessage(db.prepare("SELECT in_spanner3(1, 2, 42)").pluck().get());
        db.close();
    """)
    node(
        project,
        """
        const { Worker } = await import("node:worker_threads"), { once } = await import("node:events");
        for (const _ of [1, 2, 3]) {
          const workers = [1, 2].map(() => new Worker("./worker.cjs", { execArgv: [] }));
          const ended = workers.map((worker) => once(worker, "exit"));
          assert.deepEqual(await Promise.all(workers.map((worker) => once(worker, "message"))), [[1], [1]]);
          await Promise.all(ended);
        }
    """,
    )


def test_children_that_end_during_queries(project):
    """Node installs its handler of SIGCHLD with the first child, and so after the load."""
    printed = node(
        project,
        """
        const { spawn } = await import("node:child_process"), { once } = await import("node:events");
        const db = new Database(), connection = await (await duckdb()).connect();
        load(db), await load(connection);
        const create = `CREATE TABLE edges AS
          WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 199)
          SELECT a.i src, b.i dst FROM n a, n b WHERE a.i < b.i AND (a.i * 31 + b.i * 17) % 5 < 2`;
        db.exec(create), await connection.run(create);
        const sql = "SELECT sum(spanner_distance(src, dst, 3, 42)), spanner_check('edges', 3) FROM edges";
        const answers = new Set(), ended = [];
        for (let round = 0; round < 12; round++) {
          const elsewhere = rows(connection, sql.replace("spanner_check('edges', 3)", "0"));
          for (let i = 0; i < 40; i++)
            ended.push(once(spawn("sleep", [`${0.1 + i / 100}`], { stdio: "ignore" }), "exit"));
          for (const stop = Date.now() + 500; Date.now() < stop; ) {
            db.exec("UPDATE edges SET src = src WHERE rowid = 1");
            answers.add(db.prepare(sql).pluck().get());
          }
          answers.add((await elsewhere)[0][0]);
        }
        console.log(answers.size, (await Promise.all(ended)).length);
    """,
    )
    assert printed == "1 480\n"


def test_types(project):
    shutil.copytree(project / "node_modules" / "sqlspanner", project / "source", ignore=shutil.ignore_patterns("lib"))
    (project / "use.ts").write_text("""
        import { DuckDBInstance } from "@duckdb/node-api";
        import { load, loadablePath } from "sqlspanner";
        const instance = await DuckDBInstance.create();
        const loaded: Promise<void>[] = [load(instance), load(await instance.connect())];
        // @ts-expect-error
        load(loadablePath());
    """)
    options = ["--noEmit", "--strict", "--allowJs", "--checkJs", "--skipLibCheck", "--module", "nodenext"]
    output(["npx", "tsc", *options, "use.ts", "source/index.js"], cwd=project)
