-- A fixed number of rows in one process, on tables in the kernel's cache.

-- With the index, GAP_ROWS reads into shared_buffers, which nothing has touched yet.
CALL cache_table('medium_indexed');
CALL race('new server, indexed', '1000 rows', ARRAY[
    ['GAP_ROWS', sum_query('medium_indexed', 'GAP_ROWS', 1000)],
    ['plain', sum_query('medium_indexed', 'LIMIT', 1000)]], 7);
CALL compare('new server, indexed', '1000 rows', 'GAP_ROWS', 'plain');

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
