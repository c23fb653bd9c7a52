-- 6 million rows in 32 shards.  The tenants' sizes fall off as 1 / rank.
CREATE TABLE spread (tenant int, id int, pad text);
SELECT create_distributed_table('spread', 'tenant') \g /dev/null
INSERT INTO spread
    SELECT floor(1000 ^ gap_hash(id)), id, repeat('x', 92) FROM (SELECT generate_series(1, 6000000)) s(id);
VACUUM (FREEZE, ANALYZE) spread;
SELECT min(result::int) AS "smallest shard", max(result::int) AS largest
FROM run_command_on_shards('spread', 'SELECT count(*) FROM %s');

-- The queries run outside any transaction block, as an application's would, and
-- the setting changes on every node, as it would in postgresql.conf.
CREATE VIEW steps AS
    SELECT command FROM generate_series(1, 11) round,
        (VALUES (1, 'rewritten', 'on'), (2, 'plain', 'off')) c(turn, contender, setting),
        unnest(ARRAY[
            format('SELECT run_command_on_all_nodes(%L)', 'ALTER SYSTEM SET gapsample.rewrite_random = ' || setting),
            $$SELECT run_command_on_all_nodes('SELECT pg_reload_conf()'), pg_sleep(0.1)$$,
            $$SELECT set_config('bench.started', clock_timestamp()::text, false)$$,
            'SELECT id FROM spread ORDER BY random() LIMIT 10',
            format($$INSERT INTO timing VALUES (DEFAULT, current_setting('bench.section'), 'LIMIT 10', %L,
                     1000 * extract(epoch FROM statement_timestamp() - current_setting('bench.started')::timestamptz))$$,
                   contender)]) WITH ORDINALITY s(command, step)
    ORDER BY round, turn, step;

CREATE PROCEDURE finish_section(section text) LANGUAGE plpgsql AS $$
BEGIN
    CALL compare(section, 'LIMIT 10', 'rewritten', 'plain', 10);
    CALL race(section, '0.001', ARRAY[['GAP', sum_query('spread', 'GAP', 0.001)],
                                      ['BERNOULLI', sum_query('spread', 'BERNOULLI', 0.001)]]);
    CALL compare(section, '0.001', 'GAP', 'BERNOULLI');
END $$;

\o /dev/null
SET bench.section = 'no index';
TABLE steps \gexec
CALL finish_section('no index');

CREATE INDEX ON spread USING gapsample (id);
SET bench.section = 'indexed';
TABLE steps \gexec
CALL finish_section('indexed');
DROP TABLE spread;
