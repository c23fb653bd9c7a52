-- WHERE random() < p in the kernel's cache, with and without reading ahead.
CALL use_all_buffers();
CALL cache_table('medium');
SELECT format($$
    CALL race('cached', %1$L, ARRAY[
        ['plain', %2$L, rewriting(false)],
        ['rewritten', %2$L, rewriting(true)],
        ['page by page', %2$L, rewriting(true) || '; SET gapsample.prefetch_distance = 0']]);
    CALL compare('cached', %1$L, 'rewritten', 'plain');
    CALL compare('cached', %1$L, 'page by page', 'plain')$$,
    p, sum_query('medium', 'RANDOM', p))
FROM unnest('{0.0001,0.001,0.003,0.01,0.1}'::numeric[]) p
\gexec
