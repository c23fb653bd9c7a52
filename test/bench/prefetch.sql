-- What prefetching costs on the table that parallel.sql has just cached.
SELECT format($$
    CALL race(%1$L, %2$L, ARRAY[['prefetch on', %3$L, NULL],
                                ['prefetch off', %3$L, 'SET gapsample.prefetch_distance = 0']], 61);
    CALL compare(%1$L, %2$L, 'prefetch on', 'prefetch off', 1 / 1.05)$$,
    :'section', format('%s(%s)', method, p), sum_query('medium', method, p))
FROM (VALUES ('GAP', 0.0001), ('GAP_FAST', 0.001), ('GAP_BLOCKS', 0.01), ('GAP_ROWS', 1000)) v(method, p)
\gexec
