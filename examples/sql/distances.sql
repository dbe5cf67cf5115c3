-- Distances and routes along the spanner, without storing it. Runs in SQLite and DuckDB.

CREATE TABLE edges AS
WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 200)
SELECT a.id AS src, b.id AS dst FROM n a, n b WHERE a.id < b.id AND b.id - a.id <= 15;

-- At stretch 1 it is the distance in the graph. At stretch 3 it is at most three times that.
SELECT spanner_distance(1, 200, 1, 42) AS in_graph, spanner_distance(1, 200, 3, 42) AS in_spanner,
       spanner_route(1, 200, 3, 42) AS route;

-- Rows with the same source share one search.
SELECT hops, count(*) AS vertices
FROM (SELECT spanner_distance(1, vertex, 3, 42) AS hops FROM (SELECT DISTINCT dst AS vertex FROM edges))
GROUP BY hops ORDER BY hops;
