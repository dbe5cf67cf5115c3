-- Shrink a table in place. Runs in SQLite and DuckDB.

CREATE TABLE edges AS
WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 200)
SELECT a.id AS src, b.id AS dst FROM n a, n b WHERE a.id < b.id AND b.id - a.id <= 15;

CREATE TABLE original AS SELECT * FROM edges;

-- The statement sees the graph as it was when the statement began. Running it again would thin the spanner, and multiply the stretch.
DELETE FROM edges WHERE NOT in_spanner3(src, dst, 42, 'edges');

SELECT spanner_check('edges', 3, 'original') AS report;
