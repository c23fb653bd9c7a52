-- The other ways to ask for 10 rows of 6 million, against PostgreSQL's plan.
CALL use_all_buffers();
CALL cache_table('sales');
CALL cache_table('items');
CREATE TEMP VIEW shuffled AS SELECT * FROM sales ORDER BY random();

-- A sale's children take 4 pages to fetch.
CREATE TEMP VIEW forms (label, query, children) AS VALUES
    ('row_number()', 'SELECT * FROM (SELECT *, row_number() OVER (ORDER BY random()) n FROM sales) s WHERE n <= 10', 0),
    ('shuffled view', 'SELECT * FROM shuffled LIMIT 10', 0),
    ('selected key', 'SELECT * FROM (SELECT *, random() r FROM sales) s ORDER BY r LIMIT 10', 0),
    ('uuid', 'SELECT * FROM sales ORDER BY gen_random_uuid() LIMIT 10', 0),
    ('scaled key', 'SELECT * FROM sales ORDER BY random() * 100 LIMIT 10', 0),
    ('DISTINCT', 'SELECT DISTINCT *, random() FROM sales ORDER BY random() LIMIT 10', 0),
    ('LATERAL', 'SELECT * FROM sales s LEFT JOIN LATERAL (SELECT json_agg(id) FROM items WHERE sale = s.id) i ON true
                 ORDER BY random() LIMIT 10', 40),
    ('GROUP BY', 'SELECT s.*, count(i.id) FROM sales s LEFT JOIN items i ON sale = s.id GROUP BY s.id ORDER BY random() LIMIT 10', 40),
    ('unique subquery', 'SELECT * FROM sales WHERE id IN (SELECT sale FROM items GROUP BY sale HAVING count(*) > 1)
                         ORDER BY random() LIMIT 10', 40);
SELECT format('CALL race_rewrite(''10 rows'', %L, %L, 50, rounds => 3)', label, query) FROM forms \gexec
SELECT label, mean_pages(query) AS pages, 2 * plain + children AS "target (at most)"
FROM forms, mean_pages('SELECT * FROM sales ORDER BY random() LIMIT 10', 100) plain;

\set on 'SET gapsample.rewrite_random = on'
CALL race('a share', '0.0001', ARRAY[['GAP', 'SELECT max(pad) FROM sales TABLESAMPLE GAP(0.0001)', :'on'],
                                     ['BERNOULLI', 'SELECT max(pad) FROM sales TABLESAMPLE BERNOULLI (0.01)', :'on'],
                                     ['scaled', 'SELECT max(pad) FROM sales WHERE random() * 100 < 0.01', :'on']], 101);
CALL compare('a share', '0.0001', 'BERNOULLI', 'GAP', 0.9);
CALL compare('a share', '0.0001', 'scaled', 'GAP', 0.9);
