-- in_spanner3, in_spanner5, in_spanner and in_spanner_k2. What is in braces is in parts.sql.
CREATE MACRO {signature} AS
  CASE WHEN {loaded} THEN sqlspanner_contains({ready}, options, {stretch}, seed, u, v) END
