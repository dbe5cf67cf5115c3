-- The metric backbone: the edges that are shortest paths. Runs in SQLite and DuckDB.

CREATE TABLE edges AS
WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 40)
SELECT a.id AS src, b.id AS dst, CAST(1 + (a.id * a.id * 31 + b.id * b.id * b.id * 17) % 101 AS DOUBLE) AS weight
FROM n a, n b WHERE a.id < b.id;

-- An edge's distortion is how many times as long it is as the shortest path between its ends.
-- For arcs, add directed=true to the options. The CAST is for columns of text, as SQLite's import makes them.
CREATE TABLE distortions AS
SELECT src, dst, CASE WHEN length = distance THEN 1.0 WHEN distance = 0 THEN 9e999 ELSE length / distance END AS distortion
FROM (SELECT src, dst, CAST(weight AS DOUBLE) AS length, spanner_distance(src, dst, 1, 0, 'edges', 'weighted=true') AS distance
      FROM edges WHERE src <> dst);

-- The backbone keeps an edge that ties with a detour, which a 1-spanner may drop. Sums of lengths
-- are rounded, so that 0.1 + 0.7 comes out below 0.8. The margin lets such a tie count as one.
CREATE VIEW backbone AS SELECT src, dst FROM distortions WHERE distortion <= 1 + 1e-12;

SELECT count(*) AS edges, (SELECT count(*) FROM backbone) AS in_backbone, round(max(distortion), 2) AS most_distorted
FROM distortions;
