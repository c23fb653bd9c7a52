-- Queries that mislead the planner, or that rungs cannot win, against PostgreSQL's plan.
CREATE SCHEMA hostile;
ALTER DATABASE postgres SET search_path = hostile, public;
\connect
CALL use_all_buffers();
CREATE PROCEDURE within(label text, query text, setup text DEFAULT '', rounds int DEFAULT 21) LANGUAGE plpgsql AS $$
BEGIN
    CALL race_within('time', label, query, 1.25, 0.3, setup, rounds);
END $$;

CREATE TABLE queue AS SELECT id, id % 5 = 0 AS ready, repeat('x', 200) AS pad FROM generate_series(1, 500000) id;
CREATE INDEX ON queue (id) WHERE ready;
ANALYZE queue;
UPDATE queue SET ready = false WHERE ready;
VACUUM queue;
CALL within('a drained queue', 'SELECT id FROM queue WHERE ready ORDER BY random() LIMIT 1 FOR UPDATE SKIP LOCKED', rounds => 201);

CREATE TABLE pages AS SELECT id, id % 2 AS a, (id % 2 = 1 OR id % 100000 = 0)::int AS b, repeat('x', 600) AS pad
FROM generate_series(1, 300000) id;
CREATE INDEX ON pages (id, a, b);
VACUUM ANALYZE pages;
CALL within('an index-only scan', 'SELECT id FROM pages WHERE a = 0 AND b = 1 ORDER BY random() LIMIT 1');

CREATE TABLE people AS SELECT id, false AS admin, 'person ' || id AS name FROM generate_series(1, 100000) id;
CREATE TABLE flags AS SELECT 1 + id % 5 AS person FROM generate_series(1, 20000) id;
VACUUM ANALYZE people, flags;
\set flagged 'FROM people WHERE admin OR EXISTS (SELECT FROM flags WHERE person = id)'
CALL within('OR EXISTS', 'SELECT * ' || :'flagged' || ' ORDER BY random() LIMIT 10');
CALL within('OR EXISTS, reservoir', 'SELECT reservoir_agg(id, 10) ' || :'flagged');

CREATE TABLE bills AS SELECT id, id % 20000 AS payer, 'paid' AS status, repeat('x', 200) AS pad FROM generate_series(1, 1000000) id;
CREATE TABLE payers AS SELECT generate_series(19999, 69998) AS payer;
VACUUM ANALYZE bills, payers;
\set rare 'SELECT * FROM bills WHERE lower(status) = ''paid'' AND payer IN (TABLE payers) ORDER BY random() LIMIT 1'
CALL within('a join that few pass', :'rare');
CREATE INDEX ON bills USING gapsample (id);
CALL within('the same, indexed', :'rare');

CREATE TABLE log AS SELECT id, CASE WHEN id % 1000 = 0 THEN 100 + id / 1000 ELSE id % 5 END AS shop, repeat('x', 100) AS pad
FROM generate_series(1, 500000) id;
CREATE INDEX ON log (shop);
CREATE TABLE thin AS SELECT id, 'row ' || id AS name FROM generate_series(1, 1000000) id;
VACUUM ANALYZE log, thin;
CREATE FUNCTION every(id int, n int) RETURNS boolean LANGUAGE plpgsql STABLE AS 'BEGIN RETURN id % n = 0; END';
CALL within('500 small shops', 'SELECT * FROM generate_series(101, 600) s, LATERAL (SELECT id FROM log WHERE shop = s ORDER BY random() LIMIT 1) l',
            'SET jit = off', 101);
CALL within('a tenth of the rows', 'SELECT id FROM log ORDER BY random() LIMIT 50000');
CALL within('half the rows', 'SELECT id FROM thin ORDER BY random() LIMIT 500000', rounds => 7);
CALL within('a function that none pass', 'SELECT id FROM log WHERE every(id, 1000000) ORDER BY random() LIMIT 10');
CALL within('one that a few pass', 'SELECT id FROM log WHERE every(id, 1000) ORDER BY random() LIMIT 100');

CREATE INDEX ON bills (id);
BEGIN ISOLATION LEVEL SERIALIZABLE;
CALL within('SERIALIZABLE', 'SELECT * FROM bills WHERE id < 50000 AND gap_filter(0.0001)');
CALL within('SERIALIZABLE, index-only', 'SELECT id FROM pages ORDER BY random() LIMIT 1');
COMMIT;

SELECT format('CREATE TABLE d%1$s (id int PRIMARY KEY, v int); INSERT INTO d%1$s SELECT i, i FROM generate_series(0, 99) i', i)
FROM generate_series(1, 11) i \gexec
SELECT format('CREATE TABLE fact AS SELECT id, %s FROM generate_series(1, 50000) id', string_agg('id % 100 AS k' || i, ', '))
FROM generate_series(1, 11) i \gexec
SELECT 'ANALYZE ' || relname FROM pg_class WHERE relnamespace = 'hostile'::regnamespace AND relname ~ '^(d\d+|fact)$' \gexec
SELECT format('CALL race_within(''planning'', %L, %L, 2, 1, %L)', format('%s tables%s', joins + 1, remark),
              format('EXPLAIN SELECT * FROM fact %s ORDER BY random() LIMIT 5',
                     (SELECT string_agg(format('JOIN d%1$s ON d%1$s.id = k%2$s', i, CASE WHEN one_key THEN 1 ELSE i END), ' ')
                      FROM generate_series(1, joins) i)), setup)
FROM (VALUES (1, false, '', ''), (5, false, '', ''), (11, false, '', ''), (11, true, ' on one key', ''),
             (11, false, ' in their order', 'SET join_collapse_limit = 1')) v(joins, one_key, remark, setup) \gexec

ALTER DATABASE postgres RESET search_path;
DROP SCHEMA hostile CASCADE;
