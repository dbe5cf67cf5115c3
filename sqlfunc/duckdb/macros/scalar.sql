-- Any scalar function. What is in braces is in parts.sql.
CREATE MACRO {signature} AS {result}

-- {value}
CASE WHEN {checked} THEN {native}({ready}, options{passed}) END
