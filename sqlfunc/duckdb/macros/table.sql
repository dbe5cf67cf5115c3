-- Any other table function. Its rows come in parts, so that no one chunk holds them all. What is in braces is below, or in parts.sql.
CREATE MACRO {signature} AS TABLE (
  SELECT {result}
  FROM (SELECT UNNEST({native}({chosen}, sqlspanner_part)) AS sqlspanner_new
        FROM (SELECT {chosen}, UNNEST(range({native}_parts({chosen}))) AS sqlspanner_part
              FROM (SELECT {checked} AS sqlspanner_checked, {ready} AS sqlspanner_ticket, options AS sqlspanner_options{renaming}))))

-- {chosen}
sqlspanner_ticket, sqlspanner_options{renamed}
