-- The second case: one process, on tables in shared_buffers.
DO $$
DECLARE
    p numeric;
    gap numeric;
    fast numeric;
BEGIN
    CALL cache_table('medium', 'buffer');
    CALL cache_table('medium_indexed', 'buffer');
    FOR p, gap, fast IN VALUES (0.0001, 25, 50), (0.001, 4.5, 13), (0.01, 1.4, 2.2), (0.1, 0.95, 0.95) LOOP
        CALL race('shared_buffers', p::text, ARRAY[
            ['indexed GAP', sum_query('medium_indexed', 'GAP', p)],
            ['BERNOULLI', sum_query('medium', 'BERNOULLI', p)],
            ['GAP', sum_query('medium', 'GAP', p)],
            ['GAP_FAST', sum_query('medium', 'GAP_FAST', p)]]);
        CALL compare('shared_buffers', p::text, 'GAP', 'BERNOULLI', gap);
        CALL compare('shared_buffers', p::text, 'indexed GAP', 'BERNOULLI');
        CALL compare('shared_buffers', p::text, 'GAP_FAST', 'BERNOULLI', fast);
    END LOOP;

    CALL race('shared_buffers', '1000 rows', ARRAY[
        ['GAP_ROWS', sum_query('medium', 'GAP_ROWS', 1000)],
        ['indexed GAP_ROWS', sum_query('medium_indexed', 'GAP_ROWS', 1000)],
        ['ORDER BY random()', sum_query('medium', 'LIMIT', 1000)]], 7);
    CALL compare('shared_buffers', '1000 rows', 'GAP_ROWS', 'ORDER BY random()', 100);
    CALL compare('shared_buffers', '1000 rows', 'indexed GAP_ROWS', 'ORDER BY random()');
END $$;
