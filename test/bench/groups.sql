-- A few rows of each group, against PostgreSQL's plan.
CALL use_all_buffers();
CALL cache_table('sales');
\set window 'SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY shop ORDER BY random()) n FROM sales) s WHERE n <= 3'
\set distinct 'SELECT DISTINCT ON (shop) * FROM sales ORDER BY shop, random()'
CALL race_rewrite('btree', '3 of each, window', :'window', 30, rounds => 3);
CALL race_rewrite('btree', 'DISTINCT ON', :'distinct', rounds => 3);
CALL race_rewrite('btree', 'reservoir_agg', 'SELECT shop, reservoir_agg(pad, 3) FROM sales GROUP BY shop', rounds => 3);
CALL race_rewrite('btree', 'top group of 200,000', 'SELECT * FROM sales ORDER BY priority DESC, random() LIMIT 10', 10);
CALL race('btree', '0.1% of each', ARRAY[
    ['LATERAL', 'SELECT s.* FROM (SELECT shop, ceil(0.001 * count(*)) n FROM sales GROUP BY shop) q, LATERAL (
         (SELECT * FROM sales WHERE shop = q.shop ORDER BY random() LIMIT q.n) UNION ALL
         (SELECT * FROM sales WHERE shop IS NULL AND q.shop IS NULL ORDER BY random() LIMIT q.n)) s', rewriting(true)],
    ['window', 'SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY shop ORDER BY random()) n,
         count(*) OVER (PARTITION BY shop) size FROM sales) s WHERE n <= ceil(0.001 * size)', rewriting(false)]], 3);
CALL compare('btree', '0.1% of each', 'LATERAL', 'window');

DROP INDEX sales_shop_idx;
CALL race_rewrite('no index', '3 of each, window', :'window', 7, rounds => 3);
CALL race_rewrite('no index', 'DISTINCT ON', :'distinct', rounds => 3);
CREATE INDEX ON sales (shop);
