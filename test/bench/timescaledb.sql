-- 6 million rows in 30 chunks, none of them compressed.
CREATE TABLE readings (time timestamptz NOT NULL, id int, pad text);
SELECT create_hypertable('readings', 'time', chunk_time_interval => interval '200000 s') \g /dev/null
INSERT INTO readings
    SELECT to_timestamp(id), id, repeat('x', 88) FROM (SELECT generate_series(0, 5999999)) s(id);
VACUUM (FREEZE, ANALYZE) readings;
CHECKPOINT;

CREATE PROCEDURE race_chunks(section text) LANGUAGE plpgsql AS $$
BEGIN
    CALL race_rewrite(section, 'LIMIT 10', sum_query('readings', 'LIMIT', 10));
    CALL race(section, '0.001', ARRAY[['GAP', sum_query('readings', 'GAP', 0.001)],
                                      ['BERNOULLI', sum_query('readings', 'BERNOULLI', 0.001)]]);
    CALL compare(section, '0.001', 'GAP', 'BERNOULLI');
END $$;

CALL race_chunks('no index');
CREATE INDEX ON readings USING gapsample (id);
CALL race_chunks('indexed');
DROP TABLE readings;
