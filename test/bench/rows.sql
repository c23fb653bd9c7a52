-- GAP_ROWS in one process, on a table in shared_buffers.
DO $$
DECLARE
    n int;
    target numeric;
BEGIN
    CALL cache_table('medium');
    FOR n, target IN VALUES (1000, 100), (3000000, 1) LOOP
        CALL race('GAP_ROWS', n::text, ARRAY[
            ['GAP_ROWS', sum_query('medium', 'GAP_ROWS', n)],
            ['ORDER BY random()',
             format('SELECT sum(id) FROM (SELECT id FROM medium ORDER BY random() LIMIT %s) s', n)]], 7);
        CALL compare('GAP_ROWS', n::text, 'GAP_ROWS', 'ORDER BY random()', target);
    END LOOP;
END $$;
