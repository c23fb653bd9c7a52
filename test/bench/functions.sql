-- What a returned row costs.  Each call returns about two million.
DO $$
DECLARE
    name text;
    call text;
    place text;
    shape text;
    sizes text := quote_literal(array_fill(1000000, '{4096}'));
BEGIN
    FOR place, shape IN VALUES ('in FROM', 'SELECT count(*) FROM %s'),
                               ('in SELECT', 'SELECT count(*) FROM (SELECT %s) s') LOOP
        FOR name, call IN VALUES
            ('gap_series', 'gap_series(200000000, 0.01)'),
            ('poisson_series', 'poisson_series(200000000, 0.01)'),
            ('sample_series', 'sample_series(200000000, 2000000)'),
            ('bucket_sample', format('bucket_sample(%s, 2000000)', sizes)),
            ('bucket_draw', format('bucket_draw(%s, 2000000)', sizes)),
            ('weighted_choice', format('weighted_choice(%s, 2000000)', sizes))
        LOOP
            CALL race(name, place, ARRAY[
                [name, format(shape, call)],
                ['generate_series', format(shape, 'generate_series(1, 2000000::bigint)')]], 11);
            CALL compare(name, place, name, 'generate_series', 1 / 1.5);
        END LOOP;
    END LOOP;
END $$;

-- The filter as a function, which is what a join or a foreign table gets.
CALL cache_table('narrow');
CALL race('gap_filter', '0.01', ARRAY[
    ['gap_filter', 'SELECT count(*) FROM narrow WHERE gap_filter(0.01)', rewriting(false)],
    ['random()', 'SELECT count(*) FROM narrow WHERE random() < 0.01', NULL]]);
CALL compare('gap_filter', '0.01', 'gap_filter', 'random()', 1);
