-- What is in braces is below, or in parts.sql.
CREATE MACRO {signature} AS
  CASE WHEN {loaded} THEN sqlspanner_report({ready}, options, stretch) END

-- {second_ticket}
(SELECT {hold table=kept} {from_edges table=kept})

-- {tickets}
struct_pack(sqlspanner_ticket, sqlspanner_kept)
