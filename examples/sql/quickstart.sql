-- Filter and check. Runs in SQLite and DuckDB.

-- 300 people in ten circles. Most pairs in a circle know each other, and a few across circles do.
CREATE TABLE edges AS
WITH RECURSIVE person(id) AS (SELECT 0 UNION ALL SELECT id + 1 FROM person WHERE id < 299)
SELECT a.id AS src, b.id AS dst
FROM person a, person b
WHERE a.id < b.id
  AND (a.id * 7919 + b.id * 104729 + a.id * b.id) % 1009 < CASE WHEN a.id % 10 = b.id % 10 THEN 800 ELSE 5 END;

CREATE TABLE spanner AS SELECT * FROM edges WHERE in_spanner3(src, dst, 42, 'edges');

SELECT (SELECT count(*) FROM edges) AS edges_before, (SELECT count(*) FROM spanner) AS edges_after;

-- Dropped edges, and the kept edges that stand in for them.
SELECT src, dst, spanner_path(src, dst, 3, 42) AS detour
FROM edges WHERE NOT in_spanner3(src, dst, 42) ORDER BY src, dst LIMIT 3;

-- Plain shortest paths confirm that no distance has grown more than threefold.
SELECT spanner_check('spanner', 3) AS report;
