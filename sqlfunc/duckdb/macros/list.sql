-- Any table function that takes a vertex. Its rows come as one list. What is in braces is in parts.sql.
CREATE MACRO {signature} AS TABLE (
  SELECT {result}
  FROM (SELECT UNNEST(CASE WHEN {checked} THEN {native}({ready}, options{passed}) END) AS sqlspanner_new))
