-- Installing, moving and dropping, as a role without privileges.
CREATE ROLE regress_gapsample_owner;
DO $$ BEGIN
    EXECUTE format('GRANT CREATE ON DATABASE %I TO regress_gapsample_owner', current_database());
END $$;
SET ROLE regress_gapsample_owner;

CREATE SCHEMA "First Home";
CREATE SCHEMA second_home;
CREATE TABLE second_home.t AS SELECT generate_series(1, 3) AS id;

-- Objects planted beforehand are not picked up by the script.
CREATE DOMAIN "First Home".float8 AS int CHECK (false);
CREATE FUNCTION "First Home".reservoir_transfn(int) RETURNS int LANGUAGE sql RETURN 1 / 0;
CREATE EXTENSION gapsample SCHEMA "First Home";

CREATE VIEW second_home.v AS
    SELECT cardinality("First Home".reservoir_agg(id, 2)) AS kept, count(*) AS rows
    FROM second_home.t TABLESAMPLE "First Home".gap (1);
TABLE second_home.v;
SELECT count(DISTINCT id) FROM "First Home".poisson_sample(NULL::second_home.t, 50, 1);

RESET ROLE;
ALTER EXTENSION gapsample SET SCHEMA second_home;
SET ROLE regress_gapsample_owner;
TABLE second_home.v;
SELECT count(*) FROM second_home.t TABLESAMPLE second_home.gap_rows (2);
SELECT count(DISTINCT id) FROM second_home.poisson_sample(NULL::second_home.t, 50, 1);

DROP EXTENSION gapsample CASCADE;
RESET ROLE;
DROP OWNED BY regress_gapsample_owner;
DROP ROLE regress_gapsample_owner;

-- The other tests use this one.
CREATE EXTENSION gapsample;
