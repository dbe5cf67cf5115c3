-- What is in braces is in parts.sql.
CREATE MACRO {signature} AS TABLE (
  SELECT cast_to_type(sqlspanner_id, {id_type}) AS neighbor
  FROM (SELECT UNNEST(CASE WHEN {loaded} THEN sqlspanner_neighbors({ready}, options, stretch, seed, u) END) AS sqlspanner_id))
