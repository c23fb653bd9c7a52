-- Complain if this script is sourced in psql rather than by ALTER EXTENSION.
\echo Use "ALTER EXTENSION gapsample UPDATE TO '1.1.0'" to load this file. \quit

-- The planner learns the size of a reservoir from this support function; see
-- src/plan/aggregate_space.c.  The unseeded forms have it already.
ALTER FUNCTION reservoir_transfn(internal, anyelement, bigint, bigint)
    SUPPORT reservoir_support;
ALTER FUNCTION reservoir_transfn(internal, anyelement, bigint, bigint, text)
    SUPPORT reservoir_support;
ALTER FUNCTION reservoir_merge_transfn(internal, anyarray, bigint, bigint, bigint)
    SUPPORT reservoir_support;
ALTER FUNCTION weighted_reservoir_transfn(internal, anyelement, float8, bigint, bigint)
    SUPPORT reservoir_support;

--
-- The gapsample index
--

CREATE FUNCTION gapsample_index_handler(request internal)
    RETURNS index_am_handler AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION gapsample_index_handler(internal)
    IS 'index access method handler';

CREATE ACCESS METHOD gapsample TYPE INDEX HANDLER gapsample_index_handler;
COMMENT ON ACCESS METHOD gapsample
    IS 'lets unseeded samples read only the pages that they take rows from';

-- The column's values are never looked at, so any type will do.
CREATE OPERATOR CLASS gapsample_ops DEFAULT FOR TYPE anyelement USING gapsample
    AS STORAGE anyelement;
COMMENT ON OPERATOR CLASS gapsample_ops USING gapsample IS 'any column';
COMMENT ON OPERATOR FAMILY gapsample_ops USING gapsample IS 'any column';
