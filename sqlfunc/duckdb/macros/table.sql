-- Any other table function. What is in braces is in parts.sql.
CREATE MACRO {signature} AS TABLE ({table_query})
