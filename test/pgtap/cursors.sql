-- A Sort reads all its input before it returns a row.  What changes between two
-- fetches must not change a sample either.
\ir answers.psql

CREATE TABLE t AS SELECT id, id % 10 AS tenant, id % 100 AS kind, now() AS at, repeat('x', 100) AS pad
FROM generate_series(1, greatest(scaled(100000), 8000)) id;
CREATE TABLE kinds (kind int PRIMARY KEY);
INSERT INTO kinds SELECT generate_series(0, 49);
VACUUM ANALYZE t, kinds;

CREATE FUNCTION rows_of_other_tenants() RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    sampled record;
    others int := 0;
BEGIN
    PERFORM set_config('app.tenant', '1', true);
    FOR sampled IN EXECUTE 'SELECT * FROM t WHERE tenant = current_setting(''app.tenant'')::int ORDER BY random() LIMIT 50' LOOP
        others := others + (sampled.tenant <> 1)::int;
        PERFORM set_config('app.tenant', '2', true);
    END LOOP;
    RETURN others;
END $$;
SELECT is(outcome('SELECT rows_of_other_tenants()', false), '0', 'a loop changes a setting that its query reads, in PostgreSQL''s plan');
SELECT is(outcome('SELECT sum(rows_of_other_tenants()) FROM seeds(shortened(100))', true), '0', 'a loop changes a setting that its query reads');

-- statement_timestamp() is stable, yet differs from one MOVE to the next.
CREATE FUNCTION moved(rows refcursor) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    n int;
BEGIN
    MOVE FORWARD ALL FROM rows;
    GET DIAGNOSTICS n = ROW_COUNT;
    RETURN n;
EXCEPTION WHEN OTHERS THEN
    RETURN SQLERRM;
END $$;
BEGIN;
DECLARE ages NO SCROLL CURSOR FOR
    SELECT id, statement_timestamp() - at FROM t JOIN kinds USING (kind) ORDER BY random() LIMIT 3000;
MOVE 1 IN ages;
SELECT is(moved('ages'), '2999', 'a stable function changes between two fetches');
COMMIT;

SELECT * FROM finish();
