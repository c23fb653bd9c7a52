-- A fixed number of rows in one process, on tables in the kernel's cache.

-- Nothing has touched most of shared_buffers yet.
SELECT format($$CALL cache_table(%1$L);
                CALL race('new server', %1$L, ARRAY[['GAP_ROWS', sum_query(%1$L, 'GAP_ROWS', 1000)],
                                                    ['plain', sum_query(%1$L, 'LIMIT', 1000)]], 7);
                CALL compare('new server', %1$L, 'GAP_ROWS', 'plain', %2$s)$$, tbl, target)
FROM (VALUES ('medium_indexed', 100), ('wide_indexed', 45)) v(tbl, target) \gexec

CALL use_all_buffers();
DO $$
DECLARE
    tbl text;
    section text;
    target numeric;
BEGIN
    FOR tbl, section, target IN VALUES ('medium', '61 a page', NULL),
        ('medium_indexed', '61 a page, indexed', 100), ('wide', '10 a page', NULL),
        ('wide_indexed', '10 a page, indexed', 45) LOOP
        CALL cache_table(tbl);
        CALL race(section, '1000 rows', ARRAY[
            ['GAP_ROWS', sum_query(tbl, 'GAP_ROWS', 1000), NULL],
            ['plain', sum_query(tbl, 'LIMIT', 1000), NULL],
            ['rewritten', sum_query(tbl, 'LIMIT', 1000), rewriting(true)]]);
        CALL compare(section, '1000 rows', 'GAP_ROWS', 'plain', target);
        CALL compare(section, '1000 rows', 'rewritten', 'plain', target);
    END LOOP;

    CALL race('61 a page', 'half the rows', ARRAY[
        ['GAP_ROWS', sum_query('medium', 'GAP_ROWS', 3000000)],
        ['plain', sum_query('medium', 'LIMIT', 3000000)]], 5);
    CALL compare('61 a page', 'half the rows', 'GAP_ROWS', 'plain', 1);
END $$;
