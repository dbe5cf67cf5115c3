-- From one Parquet file to another, in the current folder. Runs in DuckDB.

COPY (FROM range(200) a(src), range(200) b(dst) WHERE src < dst AND dst - src <= 15) TO 'edges.parquet';

COPY (FROM 'edges.parquet' WHERE in_spanner3(src, dst, 42, 'edges.parquet')) TO 'spanner.parquet';

SELECT spanner_check('spanner.parquet', 3, 'edges.parquet') AS report;
