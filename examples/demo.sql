-- Thins the flights so that no trip gets more than 1.5 times as long. Runs in SQLite's shell, from the root of the project.
.import --csv examples/flights.csv flights

CREATE VIRTUAL TABLE kept USING spanner(flights, 1.5, weight=km);

SELECT (SELECT count(*) FROM flights) AS routes_before, (SELECT count(*) FROM kept) AS routes_after;

SELECT src, dst, km FROM kept WHERE 'SEA' IN (src, dst) ORDER BY CAST(km AS DOUBLE);

SELECT spanner_distance('SEA', 'MIA', 1, 42, 'flights', 'weight=km') AS km_before,
       spanner_distance('SEA', 'MIA', 1, 42, 'kept', 'weight=km') AS km_after,
       spanner_route('SEA', 'MIA', 1, 42, 'kept', 'weight=km') AS route;

SELECT spanner_check('kept', 1.5, 'flights', 'weight=km') AS report;
