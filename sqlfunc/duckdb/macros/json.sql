-- Any function about two vertices that returns JSON, such as spanner_path. What is in braces is in parts.sql.
CREATE MACRO {signature} AS
  CASE WHEN {loaded} THEN sqlspanner_json({ready}, options, {stretch}, seed, u, v) END
