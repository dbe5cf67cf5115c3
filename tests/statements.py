"""Seeded statements, each run against the live edge table and against a frozen copy of it.

The outcome must be equal, or a refusal that changed nothing. Run this file for a long series:
python tests/statements.py ENGINE FIRST_SEED COUNT
"""

import random
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

from support import Database, Error, skewed, with_weights

REFUSALS = {
    "can change the edge table before": "early write",
    "changed while the statement was reading": "changed meanwhile",
    "memory budget": "over the budget",
    "is no row of": "no row",
}
COLUMNS = "src INT, dst INT, weight DOUBLE, n INT, mark INT"
LAYOUTS = [
    [f"CREATE TABLE edges ({COLUMNS}, UNIQUE (n))"],
    [f"CREATE TABLE edges ({COLUMNS}, PRIMARY KEY (n))"],
    [f"CREATE TABLE edges ({COLUMNS}, PRIMARY KEY (n)) WITHOUT ROWID"],
    [f"CREATE TABLE edges ({COLUMNS.replace('n INT', 'n INTEGER PRIMARY KEY')})"],
    [f"CREATE TEMP TABLE edges ({COLUMNS}, UNIQUE (n))"],
]
INDEXES = [
    [],
    ["CREATE INDEX a ON edges(src)", "CREATE INDEX b ON edges(dst)"],
    ["SELECT spanner_index()"],
    ["SELECT spanner_index()", "CREATE INDEX c ON edges(mark)"],
]
KEPT = [
    (3, "method=local, weighted=false"),
    (1.5, "method=greedy, weighted=true, per=mark"),
    (2, "effort=0, weighted=true, directed=true, keep={g}_few, absent=ignore"),
]
TABLES = ["edges", "other", "log"]


@dataclass
class Case:
    """In SQL here, {g} is the edge table or its copy, and {small} a budget that the live table does not fit."""

    setup: list
    statement: str
    rows: list
    earlier: list = field(default_factory=list)  # come after the setup, and before the statement
    between: list = field(default_factory=list)  # come after the first rows are fetched


class Generator:
    def __init__(self, seed, sqlite):
        self.random, self.sqlite = random.Random(seed), sqlite

    def pick(self, *forms, **parts):
        """Choose a form, and fill in those of the parts that it has. A part is a function that gives text."""
        form = self.random.choice([form for form in forms if form])
        for name, part in parts.items():
            while f"<{name}>" in form:
                form = form.replace(f"<{name}>", part(), 1)
        return form

    def graph(self):
        return self.pick(*["'{g}'"] * 6, "'{g}_view'", "'other'")

    def kept(self):
        """A table of the function spanner."""
        number = self.random.randrange(len(KEPT))
        return f"{{g}}_kept{number}" if self.sqlite else "spanner('{{g}}', {}, '{}')".format(*KEPT[number])

    def call(self, row):
        u, v = f"{row}.src", f"{row}.dst"
        return self.pick(
            f"in_spanner3({u}, {v}, 42, <g>, 'absent=ignore')",
            f"in_spanner3({u}, {v}, 42, <g>)",
            f"in_spanner5({v}, nullif({u}, 0), 7, <g>, 'absent=ignore')",
            f"in_spanner({u}, {v}, 1.5, 7, <g>, 'weighted=true, absent=ignore')",
            f"in_spanner({u}, {v}, 3, 7, <g>, 'method=greedy, <hops>')",
            f"in_spanner({u}, {v}, 3, 7, <g>, 'directed=true, <hops>')",
            f"in_best_spanner({u}, {v}, 'inf', <g>, 'directed=true, effort=0, <hops>')",
            f"(spanner_importance({u}, {v}, <g>, 'weighted=true, absent=ignore') > 1.5)",
            f"in_best_spanner({u}, {v}, 3, <g>, 'effort=0, keep=<few>, <hops>')",
            f"in_best_spanner({u}, {v}, 2, <g>, 'effort=0, pairs=<few>, <hops>')",
            f"in_spanner3({u}, {v}, 0, 'frozen', 'effort=0, directed=true, keep=<few>, pairs=<few>, <hops>')",
            f"({row}.src IN (SELECT src FROM spanner_violations('frozen_few', 1.5, <g>, 'pairs=<few>, <hops>')))",
            self.sqlite and f"in_spanner3({u}, {v}, 42, '{{g}}', '{{small}}, absent=ignore')",
            f"(length(spanner_path({u}, {v}, 3, 42, <g>, 'weighted=false')) > 7)",
            f"(spanner_distance({u}, {v} + 1, 3, 42, <g>, 'weighted=true') > 2)",
            f"EXISTS (SELECT 1 FROM spanner_neighbors({u}, 3, 42, <g>, 'weighted=false') WHERE neighbor = {v})",
            f"((SELECT count(*) FROM spanner_neighbors({v}, 3, 42, <g>, 'weighted=true')) > 2)",
            f"(({u}, {v}) IN (SELECT src, dst FROM spanner_edges(3, 42, <g>, 'weighted=false')))",
            f"({row}.n % 7 > (SELECT count(*) FROM spanner_edges(3, 1, <g>, 'weighted=false')) % 5)",
            f"({row}.n IN (SELECT n FROM <kept>))",
            f"EXISTS (SELECT 1 FROM <kept> AS k WHERE k.src = {u} AND k.dst = {v})",
            f"((SELECT sum(k.n) FROM <kept> AS k WHERE k.src = {v} OR k.dst = {v}) % 2 = 0)",
            kept=self.kept,
            g=self.graph,
            hops=lambda: "weighted=false, absent=ignore",
            few=lambda: self.pick("{g}_few", "{g}_few", "frozen_few"),
        )

    def plain(self, row):
        number = self.random.randrange
        return self.pick(
            f"{row}.n < {number(90)}",
            f"{row}.n > {number(90)}",
            f"{row}.n = {number(90)}",
            f"{row}.src = {number(8)}",
            f"{row}.dst + 0 < {number(20)}",
            f"{row}.mark IS NULL",
            f"{row}.n % 3 = {number(3)}",
            f"{row}.dst IN (SELECT src FROM other WHERE n < {number(9)})",
            f"{row}.src IN (1, 2, {number(20)})",
        )

    def condition(self, row, depth=2):
        """A condition that has a call."""
        if depth == 0:
            return self.pick("<call>", "NOT <call>", call=lambda: self.call(row))
        inner = f"t{depth}"
        return self.pick(
            "<c>",
            "<c>",
            "(<p> OR <c>)",
            "(<c> OR <p>)",
            "(<p> AND <c>)",
            "(<c> AND <p>)",
            "(<c> OR <c>)",
            "(<c> AND <c>)",
            "CASE WHEN <p> THEN <p> ELSE <c> END",
            "CASE WHEN <c> THEN <p> ELSE <p> END",
            "coalesce(<c>, <p>)",
            f"{row}.n IN (SELECT {inner}.n FROM <t> AS {inner} WHERE <i>)",
            f"EXISTS (SELECT 1 FROM other AS {inner} WHERE {inner}.n = {row}.n + 1 AND <i>)",
            c=lambda: self.condition(row, depth - 1),
            p=lambda: self.plain(row),
            i=lambda: self.condition(inner, depth - 1),
            t=lambda: self.pick("edges", "other"),
        )

    def where(self, row):
        return self.pick("<c>", "<c>", "<c>", "<p>", c=lambda: self.condition(row), p=lambda: self.plain(row))

    def number(self, row):
        return self.pick(
            "CASE WHEN <c> THEN 1 ELSE 2 END",
            "CASE WHEN <c> THEN 1 ELSE 2 END",
            f"(SELECT count(*) FROM spanner_neighbors({row}.src, 3, 42, <g>, 'weighted=false'))",
            "3",
            c=lambda: self.condition(row, 1),
            g=self.graph,
        )

    def assignment(self, row):
        column = self.pick("mark", "mark", "weight", "dst", "src")
        return f"{column} = coalesce({row}.{column}, 0) + {self.number(row)}"

    def source(self):
        return self.pick(
            "SELECT s.src + 1, s.dst, s.weight, s.n + <k>, <n> FROM <t> AS s WHERE <w>",
            "SELECT s.src + 1, s.dst, s.weight, s.n + <k>, <n> FROM <t> AS s WHERE <w>",
            "SELECT src, dst + 1, 1, n + 500, 0 FROM other WHERE n < 9"
            " UNION ALL SELECT s.src, s.dst, 2, s.n + <k>, 1 FROM <t> AS s WHERE <w>",
            "SELECT s.dst, s.src + 2, 1, s.n + <k>, 1 FROM other AS s JOIN <t> AS j ON j.n = s.n + 1 WHERE <w>",
            "SELECT s.src, s.dst + 1, 1, s.n + <k>, <n> FROM other AS s WHERE <w> ORDER BY s.dst, s.n LIMIT 20",
            "SELECT src, dst + 1, 1, 1000 + src * 50 + dst, 0 "
            + "FROM spanner_edges(3, 42, <g>, 'weighted=false') WHERE true",
            "SELECT s.src, s.dst + 1, s.weight, s.n + <k>, <n> FROM <rows> AS s WHERE <w>",
            "VALUES (1, 9, 1, 700, 0), (2, 9, 1, 701, CAST(in_spanner3(1, 9, 42, <g>, 'absent=ignore') AS INT))",
            "VALUES (1, 9, 1, 5, CAST(in_spanner3(1, 9, 42, <g>, 'absent=ignore') AS INT))",
            rows=self.kept,
            k=lambda: self.pick("200", "200", "50"),
            n=lambda: self.number("s"),
            w=lambda: self.where("s"),
            t=lambda: self.pick("edges", "other"),
            g=self.graph,
        )

    def write(self):
        table = self.pick("edges", "edges", "edges", "edges", "other")
        statement = self.pick(
            f"DELETE FROM {table} WHERE <w>",
            f"DELETE FROM {table} WHERE <w>",
            f"UPDATE {table} SET <a> WHERE <w>",
            f"UPDATE {table} SET <a>",
            f"UPDATE {table} SET <a> FROM log AS s WHERE s.n = {table}.n AND <w>",
            f"INSERT <or> INTO {table} <s>",
            "INSERT INTO edges <s> ON CONFLICT (n) DO UPDATE SET <upsert>" if table == "edges" else None,
            f"WITH picked AS (SELECT s.n FROM edges AS s WHERE <picks>) DELETE FROM {table} WHERE <p> OR n IN picked"
            if self.sqlite
            else None,
            **{"or": lambda: self.pick("OR REPLACE", "OR IGNORE") if self.sqlite or table == "edges" else ""},
            w=lambda: self.where(table),
            a=lambda: self.assignment(table),
            s=self.source,
            upsert=lambda: self.assignment("edges"),
            picks=lambda: self.condition("s"),
            p=lambda: self.plain(table),
        )
        if self.random.random() < 0.2:
            statement += " RETURNING n, " + (self.number(table) if self.sqlite else "mark")
        return statement

    def select(self):
        return self.pick(
            "SELECT s.n, <n> FROM edges AS s WHERE <w>",
            "SELECT s.n, j.n FROM other AS s <join> edges AS j ON j.n = s.n + 1 WHERE <w>",
            "WITH c AS (SELECT * FROM edges AS s WHERE <w>) SELECT s.n, <n> FROM c AS s",
            "SELECT s.n, k.src FROM edges AS s <join> "
            + "spanner_edges(3, 42, <g>, 'weighted=false') AS k USING (src, dst)",
            "SELECT s.src, count(*) FROM edges AS s WHERE <w> GROUP BY 1",
            "SELECT s.n, k.* FROM edges AS s <join> <kept> AS k ON k.src = s.dst",
            kept=self.kept,
            join=lambda: self.pick("JOIN", "LEFT JOIN", "RIGHT JOIN"),
            n=lambda: self.number("s"),
            w=lambda: self.condition("s"),
            g=self.graph,
        )

    def trigger(self):
        verb = self.pick("INSERT", "UPDATE", "DELETE")
        row, table = "OLD" if verb == "DELETE" else "NEW", self.pick("edges", "other")
        body = self.pick(
            f"INSERT INTO log VALUES ({row}.src, {row}.dst, 1, {row}.n + 5000, 0)",
            f"INSERT INTO log VALUES ({row}.src, {row}.dst, 1, {row}.n + 5000, <n>)",
            "SELECT RAISE(IGNORE) WHERE <c>",
            f"DELETE FROM edges WHERE src = {row}.dst AND dst = {row}.src AND n <> {row}.n",
            f"UPDATE edges SET weight = weight + 1 WHERE n = {row}.n + 1",
            f"UPDATE edges SET mark = <n> WHERE n = {row}.n + 1",
            f"DELETE FROM edges WHERE src = {row}.src + 1 AND <e>",
            n=lambda: self.number(row),
            c=lambda: self.condition(row, 1),
            e=lambda: self.condition("edges", 1),
        )
        return f"CREATE TEMP TRIGGER t {self.pick('BEFORE', 'AFTER')} {verb} ON {table} BEGIN {body}; END"

    def case(self):
        r = self.random
        rows = with_weights(skewed(20, 90, r.randrange(1000)), r.randrange(1000))
        case = Case(r.choice(LAYOUTS if self.sqlite else LAYOUTS[:2]), "", [(*row, n) for n, row in enumerate(rows)])
        if self.sqlite:
            case.earlier += r.choice(INDEXES)
        if r.random() < 0.3:
            case.earlier.append("SELECT count(*) FROM edges WHERE n < 3 AND in_spanner3(src, dst, 42)")
        in_transaction = r.random() < 0.4
        if in_transaction:
            case.earlier += ["BEGIN", "SAVEPOINT s" if self.sqlite else "SELECT 1", "DELETE FROM edges WHERE n % 9 = 0"]
        kind = r.random()
        if kind < 0.1 and self.sqlite:
            # More rows make the statement probe the table, and not load it.
            case.rows += [(100 + n // 3, 101 + n // 3 + n % 3, 1.0, n) for n in range(100, 3000)]
            case.statement = f"SELECT s.n, {self.call('s')} FROM other AS s WHERE s.n < 8"
            case.between = [
                self.pick(
                    f"DELETE FROM edges WHERE {self.plain('edges')}",
                    "UPDATE edges SET mark = 1",
                    "UPDATE edges SET weight = 9 - weight / 2",
                    "INSERT INTO log SELECT * FROM other",
                    in_transaction and "ROLLBACK TO s",
                    in_transaction and "ROLLBACK",
                )
            ]
            return case
        if self.sqlite and r.random() < 0.35:
            case.earlier.insert(0, self.trigger())
        while "{g}" not in case.statement + "".join(case.earlier[:1]) or not case.statement:
            case.statement = self.select() if kind < 0.25 else self.write()
        return case


def contents(db):
    return [sorted(db.rows(f"SELECT * FROM {table}"), key=repr) for table in TABLES]


def prepare(db, case, graph):
    def fill(sql):
        return sql.format(g=graph, small="memory=1KB" if graph == "edges" else "")

    db.run(*case.setup, *(f"CREATE TABLE {table} ({COLUMNS})" for table in ("other", "log", "frozen")))
    db.insert("edges(src, dst, weight, n)", case.rows)
    db.run("INSERT INTO other SELECT * FROM edges", "INSERT INTO log SELECT * FROM edges WHERE n % 2 = 0")
    db.run(*(f"CREATE TEMP VIEW {g}_view AS SELECT dst AS u, src AS v, weight FROM {g}" for g in ("edges", "frozen")))
    few = "CREATE TEMP VIEW {0}_few AS SELECT src, dst FROM {0} WHERE n % 9 IN (1, 5) AND n < 90"
    db.run(*map(few.format, ("edges", "frozen")))
    for number, (stretch, options) in enumerate(KEPT if db.engine == "sqlite" else []):
        for g in ("edges", "frozen"):
            if f"_kept{number}" in case.statement + "".join(case.earlier):
                db.run(
                    f"CREATE VIRTUAL TABLE temp.{g}_kept{number} USING spanner({g}, {stretch}, {options.format(g=g)})"
                )
    # The copy is made before the transaction, which may be rolled back, and the trigger after the last change.
    triggers = [sql for sql in case.earlier if "TRIGGER" in sql]
    db.run("INSERT INTO frozen SELECT * FROM edges" + " WHERE n % 9 <> 0" * ("BEGIN" in case.earlier))
    db.run(*(sql for sql in case.earlier if sql not in triggers), *map(fill, triggers))
    return fill(case.statement)


def outcome(db, case, graph):
    """The statement's rows or error, and the tables before and after."""
    statement = prepare(db, case, graph)
    before = contents(db)
    try:
        cursor = db.con.execute(statement)
        rows = [cursor.fetchone()] if case.between else []
        db.run(*case.between)
        result = sorted(rows + cursor.fetchall(), key=repr)
    except Error as error:
        result = error
        if db.engine == "duckdb" and "BEGIN" in case.earlier:
            return error, None, None  # it has aborted the transaction
    return result, before, contents(db)


def run(engine, case, graph, shared=None):
    if shared is None:
        with Database(engine) as db:
            return outcome(db, case, graph)
    # Opening DuckDB takes longer than a case does.
    with suppress(Error):
        shared.run("ROLLBACK")
    shared.run(*(f"DROP VIEW IF EXISTS {g}_{view}" for g in ("edges", "frozen") for view in ("view", "few")))
    shared.run(*(f"DROP TABLE IF EXISTS {table}" for table in (*TABLES, "frozen")))
    return outcome(shared, case, graph)


def judge(engine, case, shared=None):
    """Say how a case went, or raise AssertionError."""
    want, _, tables = run(engine, case, "frozen", shared)
    got, before, after = run(engine, case, "edges", shared)
    reason = next((name for words, name in REFUSALS.items() if isinstance(got, Exception) and words in str(got)), None)
    assert reason != "no row" or "is no row of" in str(want), (want, got, case)
    if reason and "has rolled back the transaction" in str(got) and after != before:
        assert after == run(engine, Case(case.setup, "SELECT 1", case.rows), "edges")[2], case
        return f"refused: {reason}, with the transaction"
    if reason:
        assert after == before or case.between, case
        return f"refused: {reason}"
    if isinstance(want, Exception):
        assert isinstance(got, Exception) and "spanner" not in str(want).split("\n")[0], (want, got, case)
        return "not valid in this engine"
    assert (got, after) == (want, tables), (got, case)
    return "equal"


def series(engine, seeds):
    with Database("duckdb") as duck:
        shared = duck if engine == "duckdb" else None
        return Counter(judge(engine, Generator(seed, engine != "duckdb").case(), shared) for seed in seeds)


if __name__ == "__main__":
    first, count = map(int, sys.argv[2:])
    print(sys.argv[1], dict(series(sys.argv[1], range(first, first + count))))
