-- The TABLESAMPLE methods in one process, on tables in the kernel's cache.
-- A seeded sample never uses the index, so one table serves for both sides.
CREATE PROCEDURE race_index(section text) LANGUAGE plpgsql AS $$
DECLARE
    p numeric;
BEGIN
    FOREACH p IN ARRAY '{0.1,0.5,1}'::numeric[] LOOP
        CALL race(section, p::text, ARRAY[['with the index', sum_query('medium_indexed', 'GAP', p)],
                                          ['without', sum_query('medium_indexed', 'GAP', p) || ' REPEATABLE (1)']]);
        CALL compare(section, p::text, 'with the index', 'without', 0.97);
    END LOOP;
END $$;
CALL race_index('new server');
CALL use_all_buffers();
CALL race_index('used server');
DO $$
DECLARE
    tbl text;
    section text;
    p numeric;
    targets numeric[];
    entries text[];
BEGIN
    FOR tbl, section, targets IN VALUES ('medium', '61 a page', '{70,12,1.9}'::numeric[]),
                                        ('wide', '10 a page', '{110,50,7}'),
                                        ('narrow', '226 a page', '{}') LOOP
        CALL cache_table(tbl);
        CALL cache_table(tbl || '_indexed');
        FOREACH p IN ARRAY '{0.0001,0.001,0.01,0.1,0.5,1}'::numeric[] LOOP
            CONTINUE WHEN tbl <> 'medium' AND p > 0.1;
            entries := ARRAY(SELECT ARRAY[m, sum_query(tbl, m, p)]
                             FROM unnest('{BERNOULLI,GAP,GAP_FAST,SYSTEM,GAP_BLOCKS}'::text[]) m);
            CALL race(section, p::text, entries[1:3]);
            CALL compare(section, p::text, 'GAP', 'BERNOULLI');
            CALL compare(section, p::text, 'GAP_FAST', 'BERNOULLI');

            -- Equal tables can differ by a tenth in speed, so each has its own baseline.
            CALL race(section, p::text, ARRAY[
                ['indexed GAP', sum_query(tbl || '_indexed', 'GAP', p)],
                ['its BERNOULLI', sum_query(tbl || '_indexed', 'BERNOULLI', p)]]);
            CALL compare(section, p::text, 'indexed GAP', 'its BERNOULLI', targets[1]);
            targets := targets[2:];

            -- Raced apart, as a short query runs slower just after a long one.
            IF tbl = 'medium' THEN
                CALL race(section, p::text, entries[4:5]);
                CALL compare(section, p::text, 'GAP_BLOCKS', 'SYSTEM');
            END IF;
        END LOOP;
    END LOOP;
END $$;
