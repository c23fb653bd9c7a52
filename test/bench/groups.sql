-- A few rows of each group, against PostgreSQL's plan.
CALL use_all_buffers();
CALL cache_table('sales');
\set window 'SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY shop ORDER BY random()) n FROM sales) s WHERE n <= 3'
\set distinct 'SELECT DISTINCT ON (shop) * FROM sales ORDER BY shop, random()'
CALL race_rewrite('btree', '3 of each, window', :'window', 30, rounds => 3);
CALL race_rewrite('btree', 'DISTINCT ON', :'distinct', rounds => 3);
CALL race_rewrite('btree', 'reservoir_agg', 'SELECT shop, reservoir_agg(pad, 3) FROM sales GROUP BY shop', rounds => 3);
CALL race_rewrite('btree', 'top group of 200,000', 'SELECT * FROM sales ORDER BY priority DESC, random() LIMIT 10', 10);

DROP INDEX sales_shop_idx;
CALL race_rewrite('no index', '3 of each, window', :'window', 7, rounds => 3);
CALL race_rewrite('no index', 'DISTINCT ON', :'distinct', rounds => 3);
CREATE INDEX ON sales (shop);
