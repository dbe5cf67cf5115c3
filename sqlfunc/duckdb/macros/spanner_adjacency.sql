-- The rows come in parts, so that no one chunk holds them all. What is in braces is below, or in parts.sql.
CREATE MACRO {signature} AS TABLE (
  SELECT cast_to_type(struct_extract(sqlspanner_new, 'vertex'), {id_type}) AS vertex,
         struct_extract(sqlspanner_new, 'degree') AS degree,
         struct_extract(sqlspanner_new, 'neighbors') AS neighbors,
         struct_extract(sqlspanner_new, 'graph') AS sqlspanner_graph
  FROM (SELECT UNNEST(sqlspanner_adjacency(sqlspanner_ticket, sqlspanner_part)) AS sqlspanner_new
        FROM (SELECT sqlspanner_ticket, UNNEST(range(sqlspanner_adjacency_parts(sqlspanner_ticket))) AS sqlspanner_part
              FROM (SELECT {ready} AS sqlspanner_ticket))))

-- {request}
-- The sorting keeps to DuckDB's own settings.
sqlspanner_spilling({plain_request}, current_setting('temp_directory'), current_setting('memory_limit'), current_setting('threads'))

-- {scanning}
-- The setting disabled_filesystems cannot be read. But this fails, before the first row, if it forbids the temp_directory.
(SELECT sqlspanner_yes(count_star()) FROM duckdb_temporary_files())
