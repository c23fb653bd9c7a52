-- Parallel scans, and the cost of prefetching, on a table in the given cache.
SELECT pg_prewarm('medium', CASE :'cache' WHEN 'shared_buffers' THEN 'buffer' ELSE 'read' END),
       'in ' || :'cache' AS section \gset
\set workers 'SET max_parallel_workers_per_gather = 2'

CALL race(:'section', '0.01', ARRAY[
    ['BERNOULLI', sum_query('medium', 'BERNOULLI', 0.01), :'workers'],
    ['GAP, serial', sum_query('medium', 'GAP', 0.01), NULL],
    ['GAP, parallel', sum_query('medium', 'GAP', 0.01), :'workers'],
    ['GAP_FAST, parallel', sum_query('medium', 'GAP_FAST', 0.01), :'workers']], 21);
CALL compare(:'section', '0.01', 'GAP, parallel', 'GAP, serial', 1.7);
CALL compare(:'section', '0.01', 'GAP, parallel', 'BERNOULLI', 2.5);
CALL compare(:'section', '0.01', 'GAP_FAST, parallel', 'BERNOULLI', 4);

SELECT format($$
    CALL race(%1$L, %2$L, ARRAY[['prefetch on', %3$L, NULL],
                                ['prefetch off', %3$L, 'SET gapsample.prefetch_distance = 0']], 61);
    CALL compare(%1$L, %2$L, 'prefetch on', 'prefetch off', 1 / 1.05)$$,
    :'section', format('%s(%s)', method, p), sum_query('medium', method, p))
FROM (VALUES ('GAP', 0.0001), ('GAP_FAST', 0.001), ('GAP_BLOCKS', 0.01), ('GAP_ROWS', 1000)) v(method, p)
\gexec
