-- The TABLESAMPLE methods in one process, on tables in shared_buffers.
DO $$
DECLARE
    tbl text;
    section text;
    p numeric;
    gap numeric;
    fast numeric;
    entries text[];
BEGIN
    FOR tbl, section IN VALUES ('medium', '61 a page'), ('wide', '10 a page'), ('narrow', '226 a page') LOOP
        CALL cache_table(tbl);
        FOR p, gap, fast IN VALUES (0.0001, 25, 50), (0.001, 4.5, 13), (0.01, 1.4, 2.2),
                                   (0.1, 0.95, 0.95), (0.25, 0.95, 0.95), (0.5, 0.95, 0.95),
                                   (1, 0.95, 0.95) LOOP
            CONTINUE WHEN tbl <> 'medium' AND p > 0.1;
            entries := ARRAY(SELECT ARRAY[m, sum_query(tbl, m, p)]
                             FROM unnest('{BERNOULLI,GAP,GAP_FAST,SYSTEM,GAP_BLOCKS}'::text[]) m);
            -- Raced apart, as a short query runs slower just after a long one.
            CALL race(section, p::text, entries[1:3]);
            IF tbl = 'medium' THEN
                CALL race(section, p::text, entries[4:5]);
                CALL compare(section, p::text, 'GAP', 'BERNOULLI', gap);
                CALL compare(section, p::text, 'GAP_FAST', 'BERNOULLI', fast);
                CALL compare(section, p::text, 'GAP_BLOCKS', 'SYSTEM', 1);
            ELSE
                CALL compare(section, p::text, 'GAP', 'BERNOULLI');
                CALL compare(section, p::text, 'GAP_FAST', 'BERNOULLI',
                             CASE WHEN tbl = 'wide' AND p = 0.01 THEN 5 END);
            END IF;
        END LOOP;
    END LOOP;
END $$;
