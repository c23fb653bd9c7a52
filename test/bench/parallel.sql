-- Parallel scans of a table in the given cache.
CALL cache_table(:'table', CASE :'cache' WHEN 'shared_buffers' THEN 'buffer' ELSE 'read' END);
SELECT :'table' || ' in ' || :'cache' AS section, format('SELECT sum(id) FROM %I', :'table') AS whole \gset
\set workers 'SET max_parallel_workers_per_gather = 2'

CALL race(:'section', '0.01', ARRAY[
    ['BERNOULLI', sum_query(:'table', 'BERNOULLI', 0.01), :'workers'],
    ['GAP, serial', sum_query(:'table', 'GAP', 0.01), NULL],
    ['GAP, parallel', sum_query(:'table', 'GAP', 0.01), :'workers'],
    ['GAP_FAST, parallel', sum_query(:'table', 'GAP_FAST', 0.01), :'workers']], 15);
CALL compare(:'section', '0.01', 'GAP, parallel', 'GAP, serial', 1.7);
CALL compare(:'section', '0.01', 'GAP, parallel', 'BERNOULLI', 2.5);
CALL compare(:'section', '0.01', 'GAP_FAST, parallel', 'BERNOULLI', 4);

SELECT to_regclass(:'table' || '_indexed') IS NOT NULL AS has_twin, :'table' || '_indexed' AS twin \gset
\if :has_twin
CALL cache_table(:'twin', CASE :'cache' WHEN 'shared_buffers' THEN 'buffer' ELSE 'read' END);
CALL race(:'section', '0.01, indexed', ARRAY[
    ['BERNOULLI', sum_query(:'twin', 'BERNOULLI', 0.01), :'workers'],
    ['GAP, parallel', sum_query(:'twin', 'GAP', 0.01), :'workers']], 15);
CALL compare(:'section', '0.01, indexed', 'GAP, parallel', 'BERNOULLI', 2.5);
\endif

-- For scale, what the same workers do for PostgreSQL's own scan on this machine.
CALL race(:'section', 'Seq Scan', ARRAY[['serial', :'whole', NULL], ['parallel', :'whole', :'workers']], 5);
CALL compare(:'section', 'Seq Scan', 'parallel', 'serial');

-- And what they cost when there is next to nothing for them to do.
SELECT sum_query(:'table', 'GAP', 0.000001) AS tiny,
       :'workers' || '; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
                      SET min_parallel_table_scan_size = 0' AS forced \gset
CALL race(:'section', '0.000001', ARRAY[['serial', :'tiny', NULL], ['forced parallel', :'tiny', :'forced']]);
CALL compare(:'section', '0.000001', 'forced parallel', 'serial');
