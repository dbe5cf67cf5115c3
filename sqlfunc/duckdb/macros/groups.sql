-- What a table function with the option per has in place of table.sql. Its columns depend on the options, and so come from a
-- query that is written while the statement is bound. {besides} says why the note stands apart.
CREATE MACRO {signature} AS TABLE (
  WITH sqlspanner_found AS ({table_query})
  SELECT sqlspanner_all.*
  FROM (SELECT typeof(sqlspanner_note(options))),
       query(CASE WHEN {loaded} THEN sqlspanner_with_groups('{function}', '{role}', {name}, sqlspanner_constant('options', NULL, NULL)) END) AS sqlspanner_all)
