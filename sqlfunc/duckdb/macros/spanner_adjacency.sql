-- The rows come in parts, so that no one chunk holds them all. What is in braces is below, or in parts.sql.
CREATE MACRO {signature} AS TABLE (
  SELECT cast_to_type(sqlspanner_new.vertex, {id_type}) AS vertex,
         sqlspanner_new.degree AS degree,
         sqlspanner_new.neighbors AS neighbors,
         sqlspanner_new.graph AS sqlspanner_graph
  FROM (SELECT unnest(sqlspanner_adjacency(sqlspanner_ticket, sqlspanner_part)) AS sqlspanner_new
        FROM (SELECT sqlspanner_ticket, unnest(range(sqlspanner_adjacency_parts(sqlspanner_ticket))) AS sqlspanner_part
              FROM (SELECT {ready} AS sqlspanner_ticket))))

-- {request}
-- The sorting keeps to DuckDB's own settings.
sqlspanner_spilling({plain_request}, current_setting('temp_directory'), current_setting('memory_limit'), current_setting('threads'))
