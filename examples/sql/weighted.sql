-- A weighted network: no trip gets more than 1.5 times as long. Runs in SQLite and DuckDB.

CREATE TABLE towns AS
WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 150)
SELECT id, id * id * 31 % 101 AS x, id * id * id * 17 % 103 AS y FROM n;

CREATE TABLE roads AS
SELECT a.id AS src, b.id AS dst, abs(a.x - b.x) + abs(a.y - b.y) AS weight
FROM towns a, towns b WHERE a.id < b.id AND abs(a.x - b.x) + abs(a.y - b.y) < 35;

CREATE TABLE fewer AS SELECT * FROM spanner_edges(1.5, 42, 'roads', 'weighted=true, method=layered');
SELECT spanner_check('fewer', 1.5, 'roads', 'weighted=true') AS report;

-- The method best reads the whole table, and keeps fewer still.
CREATE TABLE fewest AS SELECT * FROM spanner_edges(1.5, 42, 'roads', 'weighted=true, method=best');
SELECT spanner_check('fewest', 1.5, 'roads', 'weighted=true') AS report;
