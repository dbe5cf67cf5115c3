-- The table is read twice: for the graph, and then for the rows of the kept edges. Of several rows that compete for a slot,
-- the one of the lowest rank stays, and with faults some more. What is in braces is below, or in parts.sql.
CREATE MACRO {signature} AS TABLE (
  WITH sqlspanner_call AS MATERIALIZED (
    SELECT {checked} AS sqlspanner_checked, {ready} AS sqlspanner_ticket, options AS sqlspanner_options{renaming}),
  sqlspanner_kept AS MATERIALIZED (
    SELECT {own_columns}, sqlspanner_spanner_contest({chosen}, sqlspanner_row, sqlspanner_number) AS sqlspanner_contest
    FROM {numbered_rows}, sqlspanner_call
    WHERE sqlspanner_spanner({chosen}, sqlspanner_row))
  SELECT COLUMNS('(?s)^sqlspanner=(.*)') AS '\1'
  FROM sqlspanner_kept
  WHERE COALESCE({contest part=rank}, 0) IN (
    SELECT min({contest part=rank}) FROM sqlspanner_kept WHERE {contest part=rank} IS NOT NULL GROUP BY {contest part=slot}
    UNION ALL
    SELECT unnest(min({contest part=rank}, {contest part=stay})) FROM sqlspanner_kept WHERE {contest part=stay} IS NOT NULL GROUP BY {contest part=slot}
    UNION ALL
    SELECT sqlspanner_spanner_count({chosen}, (SELECT count_star() FROM sqlspanner_kept)) FROM sqlspanner_call))

-- {own_columns}
COLUMNS('^sqlspanner=')

-- {numbered_rows}
-- The table's columns, each row's place in it, and the row as {rows} has it. DuckDB 2.0 numbers the rows of a
-- stored table on all threads, but only if nothing stands between the two.
(SELECT {own_columns}, sqlspanner_number, struct_pack(*COLUMNS({prefixed})) AS sqlspanner_row FROM (
   SELECT COLUMNS('(?s)^{column_prefix}(.*)') AS 'sqlspanner=\1', {read_columns which={prefixed}}, sqlspanner_number
   FROM query(CASE WHEN {loaded} THEN concat(
     'SELECT COLUMNS(''(?s)(.*)'') AS ''{column_prefix}\1'', row_number() OVER () AS sqlspanner_number ',
     sqlspanner_table('{function}', '{role}', {name})) END)))

-- {prefixed}
'^{column_prefix}'

-- {contest}
struct_extract(sqlspanner_contest, '{part}')
