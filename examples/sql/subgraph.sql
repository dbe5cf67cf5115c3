-- Other column names, and a part of the graph, through a view. Runs in SQLite and DuckDB.

CREATE TABLE flights AS
WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 60)
SELECT 'A' || a.id AS origin, 'A' || b.id AS dest, 2023 + (a.id * b.id + a.id) % 7 % 2 AS year
FROM n a, n b WHERE a.id <> b.id AND (a.id * b.id) % 5 < 2;

CREATE VIEW g AS SELECT origin AS src, dest AS dst FROM flights WHERE year = 2024;

CREATE TABLE kept AS SELECT * FROM g WHERE in_spanner3(src, dst, 42, 'g');

SELECT spanner_check('kept', 3, 'g') AS report;
