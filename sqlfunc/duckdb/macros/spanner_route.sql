-- What is in braces is in parts.sql.
CREATE MACRO {signature} AS
  CASE WHEN {loaded} THEN sqlspanner_route({ready}, options, {stretch}, seed, u, v) END
