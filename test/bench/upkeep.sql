-- What the index costs to build and to keep.
CALL cache_table('medium');
CALL race('index', 'build', ARRAY[
    ['CREATE INDEX', 'CREATE INDEX built ON medium USING gapsample (id)', 'DROP INDEX IF EXISTS built'],
    ['count(*)', 'SELECT count(*) FROM medium', NULL]]);
CALL compare('index', 'build', 'CREATE INDEX', 'count(*)', 1 / 1.3);
SELECT pg_size_pretty(pg_relation_size('medium')) AS table, pg_size_pretty(pg_relation_size('built')) AS index;
DROP INDEX built;

CREATE TABLE keyed (id int PRIMARY KEY, pad text);
CREATE TABLE keyed_indexed (LIKE keyed INCLUDING ALL);
CREATE INDEX ON keyed_indexed USING gapsample (id);

-- Each insert is a transaction of its own, as in a real load.
SELECT format('TRUNCATE %I', tbl), 'CHECKPOINT',
       format('CALL measure(''index'', ''bulk insert'', %L, %L)', tbl,
              format('INSERT INTO %I SELECT generate_series(1, 500000), repeat(''x'', 96)', tbl))
FROM generate_series(1, 21) round, unnest('{keyed,keyed_indexed}'::text[]) WITH ORDINALITY t(tbl, turn)
ORDER BY round, (round + turn) % 2 \gexec
CALL compare('index', 'bulk insert', 'keyed_indexed', 'keyed', 1 / 1.2);
DROP TABLE keyed, keyed_indexed;
