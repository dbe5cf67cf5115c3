-- The parts that the macros in this folder share. A line "-- {name}" starts one. {name} elsewhere stands for it, or
-- for a variable; {name x=y} sets the variable x inside it. Each macro starts with these variables, which macros.go makes from the function's entry:
--
--   {function}, {arguments}   its name and its required arguments, each with a comma
--   {native}, {result}        the native function that gives its result, and what it selects of that
--   {passed}                  its settings and vertices; {renaming} gives them the names {renamed}
--   {checked}                 what is bound first: {loaded} or {seeded}
--   {known}                   the settings that its long work depends on, each as a {constant}
--   {role}, {name}            the table that a part reads, and what names that; {known_name} is that as a {constant}
--   {ticket_columns}          a name for the ticket of each table that an argument names; {tickets} is all of them as one value
--   {other_tickets}           a query for the ticket of each table but the edges that an argument names
--
-- The sqlspanner_ functions are native. Names that the caller's SQL could collide with start with sqlspanner too.
--
-- A user's macro can hide any function. So macros.go puts system.main. before each name in lower case that a bracket
-- follows, and nothing here uses what DuckDB rewrites as a call: operators, [lists], or struct.field.
--
-- A macro repeats an argument's expression wherever it is named, and random() would give each place another value.
-- So an argument is evaluated in one place, by the function that gives the result. All others see it through {constant}.
--
-- No function here may be volatile: DuckDB 2.0 would then read the table anew for every row of a
-- query that the call is correlated with.

-- {signature}
sqlspanner.main.{function}({arguments} edges := '{default_table}', options := '')

-- {named}
-- A function whose table comes first only turns its named arguments into options, for a macro with the next part as its {signature}.
CREATE MACRO sqlspanner.main.{function}({table_argument}, stretch, options := ''{parameters}) AS TABLE (
  FROM sqlspanner.main.sqlspanner_rows_{function}({table_argument}, stretch, sqlspanner_options_{function}(options{named_arguments})))

-- {inner_signature}
sqlspanner.main.sqlspanner_rows_{function}(edges, stretch, options)

-- {loaded}
-- Bound before anything else. A transaction that began before LOAD sees no native function, and the error shows this name.
"{loaded_name}"()

-- {seeded}
-- The same for a function with a seed, which fails if a table's name is in its place. It never evaluates the seed.
{loaded} AND sqlspanner_yes(typeof(sqlspanner_seed('{function}', seed)))

-- {constant}
-- The value of the argument x if that is known while the statement is bound, and otherwise NULL. It never evaluates
-- the argument, of which typeof leaves only the type. The first typeof makes DuckDB wait for a parameter's value.
-- The argument's name keeps the optimiser from taking two of these for one.
sqlspanner_constant('{x}', typeof({x}), typeof(sqlspanner_note({x})))

-- {request}
-- What is known of the call before its table is read.
{plain_request}

-- {plain_request}
sqlspanner_request('{function}', '{role}', {known_name}, {constant x=options})

-- {columns}
-- The table, under names that no argument means, and with two more columns that lend their types.
(SELECT COLUMNS('(?s)(.*)') AS '{column_prefix}\1', NULL::VARCHAR AS {text_column}, NULL::BIGINT AS {integer_column}
 FROM query(CASE WHEN {loaded} THEN sqlspanner_table('{function}', '{role}', {name}) END))

-- {rows}
-- The table's rows as structs. The optimiser turns the fields that do not matter into NULLs, and does not read them.
(SELECT struct_pack(*COLUMNS(*)) AS sqlspanner_row FROM (SELECT {read_columns} FROM {columns}))

-- {read_columns}
CASE WHEN sqlspanner_reads('{function}', '{role}', {constant x=options}, cast_to_type(NULL, struct_pack(COLUMNS({which})))) THEN COLUMNS({which}) END

-- {which}
*

-- {column}
struct_extract(sqlspanner_row, sqlspanner_column({request}, cast_to_type(NULL, sqlspanner_row), '{part}'))

-- {from_edges}
-- The three columns that a graph is made of. They are picked while the statement
-- is bound, so that a table without them fails even if it is empty.
FROM (SELECT struct_pack(src := {column part=src}, dst := {column part=dst}, weight := {column part=weight}{per}) AS sqlspanner_edge,
             sqlspanner_row
      FROM {rows})
WHERE {scanning}

-- {row_for_groups}
-- A function that has the option per gets this as its {per}, and any other nothing. The row also has the coordinates of a point.
, per := CASE WHEN sqlspanner_needs_row({request}, cast_to_type(NULL, sqlspanner_row)) THEN sqlspanner_row END

-- {scanning}
NOT sqlspanner_probes({request})

-- {interrupt_test}
-- Fails if the connection has been interrupted, because sorting checks for that. The C interface has no call
-- to ask. Were it ever to succeed regardless, an interrupt would merely wait for the end of the chunk.
list_sort(list_value(2, 1))

-- {besides}
-- What the options need besides the table's rows, as a struct or NULL. For probe, that is what the caller's own plan knows of the
-- table's file, from locateSQL in probe.go. For tables that they name, it is an {other_ticket} of each, which no other call need plan.
-- The argument of query() must not mention options that could vary by row. So the two halves of {constant} stand apart
-- here, and are still bound one right after the other.
typeof(sqlspanner_note(options)),
(SELECT sqlspanner_besides
 FROM query(CASE WHEN {loaded} THEN sqlspanner_besides('{function}', '{role}', {name}, sqlspanner_constant('options', NULL, NULL)) END)
 WHERE sqlspanner_needs_more({request}))

-- {nothing_besides}
NULL, NULL

-- {hold}
-- An aggregate that starts to build the graph of the rows, and gives the ticket by which other functions find it.
sqlspanner_hold(
  {interrupt_test},
  sqlspanner_collect(sqlspanner_named({request}, cast_to_type(NULL, sqlspanner_row)), sqlspanner_edge),
  sqlspanner_named({request}, cast_to_type(NULL, any_value(sqlspanner_row))),
  current_setting('threads'),
  {besides})

-- {other_ticket}
-- The ticket of a table other than the edges, which is never probed.
(SELECT {hold besides={nothing_besides}} {from_edges})

-- {ready}
-- The tickets, once the long work is done. DuckDB notices an interrupt only between operators,
-- so the work runs in the background, and this loop waits for it a moment at a time.
(WITH RECURSIVE sqlspanner_wait ({ticket_columns}, sqlspanner_done) AS (
   SELECT {hold}{other_tickets}, false {from_edges}
   UNION ALL
   SELECT {ticket_columns}, sqlspanner_ready({ticket_columns}{known})
   FROM sqlspanner_wait WHERE NOT sqlspanner_done)
 SELECT {tickets} FROM sqlspanner_wait WHERE sqlspanner_done)

-- {table_query}
-- The rows of a table function that takes no vertex. They come in parts, so that no one chunk holds them all.
SELECT {result}
FROM (SELECT UNNEST({native}({chosen}, sqlspanner_part)) AS sqlspanner_new
      FROM (SELECT {chosen}, UNNEST(range({native}_parts({chosen}))) AS sqlspanner_part
            FROM (SELECT {checked} AS sqlspanner_checked, {ready} AS sqlspanner_ticket, options AS sqlspanner_options{renaming})))

-- {chosen}
sqlspanner_ticket, sqlspanner_options{renamed}

-- {id_type}
-- A value of the type that the table's IDs are returned in.
(SELECT COALESCE({column part=src_type}, {column part=dst_type})
 FROM (SELECT struct_pack(*COLUMNS(*)) AS sqlspanner_row FROM {columns}) LIMIT 0)
