-- What is in braces is in parts.sql.
CREATE MACRO {signature} AS
  CASE WHEN {loaded} THEN sqlspanner_distance({ready}, options, {stretch}, seed, u, v) END
