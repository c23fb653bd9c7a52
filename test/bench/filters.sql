-- WHERE ... ORDER BY random() LIMIT 10 on an indexed column, against PostgreSQL's plan.
CALL use_all_buffers();
CALL cache_table('sales');
SELECT format('CALL race_rewrite(''btree, scattered'', %L, %L, %L, rounds => %s)',
              matches, sum_query('sales', 'TENANT', matches), target, CASE WHEN matches < 100000 THEN 51 ELSE 11 END)
FROM (VALUES (10, NULL), (1000, NULL), (3000, NULL), (10000, 12), (28000, 30), (134000, 100), (600000, 100), (2000000, 100))
     v(matches, target) \gexec
CALL race_rewrite('btree, scattered', '6000000', 'SELECT * FROM sales WHERE tenant > -9999 ORDER BY random() LIMIT 10', 100);
CALL race_within('btree, scattered', '100', sum_query('sales', 'TENANT', 100), 1.25, 0.3, rounds => 201);
CALL race_within('btree', 'none', sum_query('sales', 'TENANT', 7), 1.25, 0.3, rounds => 201);
CALL race_rewrite('btree', '60000 side by side', 'SELECT * FROM sales WHERE day = 7 ORDER BY random() LIMIT 10', 6, rounds => 51);
CALL race_rewrite('btree', 'GAP(0.01) of a day', 'SELECT sum(id) FROM sales TABLESAMPLE GAP(0.01) WHERE day = 7');
SELECT mean_pages(sum_query('sales', 'TENANT', 10000)) AS "pages for 10,000 matches (target: 80 at most)";

CREATE INDEX sales_gin ON sales USING gin ((ARRAY[tenant]));
ANALYZE sales;
SELECT format('CALL race_rewrite(''GIN'', %1$L, ''SELECT * FROM sales WHERE ARRAY[tenant] @> ARRAY[%1$s] ORDER BY random() LIMIT 10'')', matches)
FROM unnest('{10000,28000,134000}'::int[]) matches \gexec
DROP INDEX sales_gin;
