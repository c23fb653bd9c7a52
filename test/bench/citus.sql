-- 6 million rows in 32 shards.  The tenants' sizes fall off as 1 / rank.
CREATE TABLE spread (tenant int, id int, pad text);
SELECT create_distributed_table('spread', 'tenant') \g /dev/null
INSERT INTO spread
    SELECT floor(1000 ^ gap_hash(id)), id, repeat('x', 92) FROM (SELECT generate_series(1, 6000000)) s(id);
VACUUM (FREEZE, ANALYZE) spread;
SELECT min(result::int) AS "smallest shard", max(result::int) AS largest
FROM run_command_on_shards('spread', 'SELECT count(*) FROM %s');

CREATE PROCEDURE race_shards(section text) LANGUAGE plpgsql AS $$
DECLARE
    on_workers text := 'SET citus.propagate_set_commands = local; SET LOCAL gapsample.rewrite_random = ';
BEGIN
    FOR round IN 1..21 LOOP
        CALL measure(section, 'LIMIT 10', 'rewritten', sum_query('spread', 'LIMIT', 10), on_workers || 'on');
        COMMIT;
        CALL measure(section, 'LIMIT 10', 'plain', sum_query('spread', 'LIMIT', 10), on_workers || 'off');
        COMMIT;
    END LOOP;
    CALL compare(section, 'LIMIT 10', 'rewritten', 'plain', 10);
    CALL race(section, '0.001', ARRAY[['GAP', sum_query('spread', 'GAP', 0.001)],
                                      ['BERNOULLI', sum_query('spread', 'BERNOULLI', 0.001)]]);
    CALL compare(section, '0.001', 'GAP', 'BERNOULLI');
END $$;

CALL race_shards('no index');
CREATE INDEX ON spread USING gapsample (id);
CALL race_shards('indexed');
DROP TABLE spread;
