-- Hop distances along the spanner, without storing it. Runs in SQLite and DuckDB.

CREATE TABLE edges AS
WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 200)
SELECT a.id AS src, b.id AS dst FROM n a, n b WHERE a.id < b.id AND b.id - a.id <= 15;

-- Each is at most three times the distance in the graph.
WITH RECURSIVE walk(vertex, hops) AS (
  SELECT 1, 0
  UNION
  SELECT neighbor, hops + 1 FROM walk, spanner_neighbors(walk.vertex, 3, 42) WHERE hops < 6
)
SELECT hops, count(*) AS vertices
FROM (SELECT min(hops) AS hops FROM walk GROUP BY vertex)
GROUP BY hops ORDER BY hops;
