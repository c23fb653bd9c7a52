-- Unchanged SQL against PostgreSQL's plan for it: 6 million rows, 61 a page.
CREATE TABLE customers AS SELECT id, 'customer ' || id AS name FROM generate_series(1, 100000) id;
ALTER TABLE customers ADD PRIMARY KEY (id);
CREATE TABLE orders AS
    SELECT id, id % 10 AS kind, 1 + (hashint4(id) & 2147483647) % 100000 AS customer, repeat('x', 88) AS pad
    FROM (SELECT generate_series(1, 6000000)) s(id);
ALTER TABLE orders ADD FOREIGN KEY (customer) REFERENCES customers;
VACUUM (FREEZE, ANALYZE) customers, orders;
CHECKPOINT;
CALL use_all_buffers();
CALL cache_table('orders');

CREATE VIEW shapes (label, query, target, indexed_target) AS VALUES
    ('LIMIT 1', 'SELECT id FROM orders ORDER BY random() LIMIT 1', 1000, 1876),
    ('LIMIT 10, a tenth', 'SELECT id FROM orders WHERE kind = 3 ORDER BY random() LIMIT 10', 104, 186),
    ('LIMIT 10, a tenth, joined', 'SELECT o.id, name FROM orders o JOIN customers c ON c.id = customer
                                   WHERE kind = 3 ORDER BY random() LIMIT 10', 135, 297),
    ('LIMIT 1000', 'SELECT id FROM orders ORDER BY random() LIMIT 1000', 39.2, 134),
    ('reservoir_agg', 'SELECT reservoir_agg(id, 100) FROM orders', 115, 387),
    ('random() < 0.0001', 'SELECT sum(id) FROM orders WHERE random() < 0.0001', 31.6, 106),
    ('gap_filter(0.0001)', 'SELECT sum(id) FROM orders WHERE gap_filter(0.0001)', 31.6, 112),
    ('LIMIT 10, half, few expected', 'SELECT id FROM orders WHERE kind / 5 = 1 AND id * 0 = 0 ORDER BY random() LIMIT 10', 100, 100);
SELECT format('CALL race_rewrite(''no index'', %L, %L, %s)', label, query, target) FROM shapes \gexec

-- The planner expects nearly every row to pass this condition, and none does.
\set none 'SELECT id FROM orders WHERE kind <> id % 10 ORDER BY random() LIMIT 10'
-- Expecting so many rows, PostgreSQL would not use workers unless they were free to send.
\set workers 'SET max_parallel_workers_per_gather = 2; SET parallel_tuple_cost = 0'
CALL race_rewrite('no index', 'no match', :'none', 0.8, rounds => 21);
CALL race_rewrite('no index', 'no match, parallel', :'none', 0.8, :'workers', 21);

CREATE INDEX ON orders USING gapsample (id);
SELECT format('CALL race_rewrite(''indexed'', %L, %L, %s)', label, query, indexed_target) FROM shapes \gexec
CALL race_rewrite('indexed', 'no match', :'none', 0.8, rounds => 21);
CALL race_rewrite('indexed', 'no match, parallel', :'none', 0.8, :'workers', 21);

CREATE TABLE parted (LIKE orders) PARTITION BY RANGE (id);
SELECT format('CREATE TABLE parted_%s PARTITION OF parted FOR VALUES FROM (%s) TO (%s)',
              i, i * 6000 + 1, i * 6000 + 6001) FROM generate_series(0, 999) i \gexec
INSERT INTO parted TABLE orders;
VACUUM (FREEZE, ANALYZE) parted;
CHECKPOINT;
CALL race_rewrite('1,000 partitions', 'LIMIT 10', 'SELECT id FROM parted ORDER BY random() LIMIT 10', 50.6);
DROP TABLE parted, orders, customers;
DROP VIEW shapes;
