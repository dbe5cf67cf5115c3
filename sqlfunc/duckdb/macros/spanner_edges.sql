-- The edges come in parts, so that no one chunk holds them all. What is in braces is below, or in parts.sql.
CREATE MACRO {signature} AS TABLE (
  SELECT cast_to_type(struct_extract(sqlspanner_edge, 'src'), {id_type}) AS src,
         cast_to_type(struct_extract(sqlspanner_edge, 'dst'), {id_type}) AS dst,
         struct_extract(sqlspanner_edge, 'weight') AS weight
  FROM (SELECT UNNEST(sqlspanner_edges({chosen}, sqlspanner_part)) AS sqlspanner_edge
        FROM (SELECT {chosen}, UNNEST(range(sqlspanner_parts({chosen}))) AS sqlspanner_part
              FROM (SELECT {ready} AS sqlspanner_ticket, options AS sqlspanner_options,
                           stretch AS sqlspanner_stretch, seed AS sqlspanner_seed))))

-- {chosen}
sqlspanner_ticket, sqlspanner_options, sqlspanner_stretch, sqlspanner_seed

-- {known_seed}
-- This function alone waits for the spanner of one seed.
{constant x=seed}
