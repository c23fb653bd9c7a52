-- Complain if this script is sourced in psql rather than by ALTER EXTENSION.
\echo Use "ALTER EXTENSION gapsample UPDATE TO '1.2.0'" to load this file. \quit

-- The support function loads the library while a first query is being planned.
CREATE FUNCTION approx_count_transfn(state internal, error float8)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT reservoir_support;
COMMENT ON FUNCTION approx_count_transfn(internal, float8)
    IS 'aggregate transition function';

CREATE FUNCTION approx_count_transfn(
        state internal, error float8, confidence float8)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT reservoir_support;
COMMENT ON FUNCTION approx_count_transfn(internal, float8, float8)
    IS 'aggregate transition function';

CREATE FUNCTION approx_count_finalfn(state internal)
    RETURNS bigint AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION approx_count_finalfn(internal)
    IS 'aggregate final function';

CREATE FUNCTION approx_count_combinefn(state internal, other internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION approx_count_combinefn(internal, internal)
    IS 'aggregate combine function';

CREATE FUNCTION approx_count_serialfn(state internal)
    RETURNS bytea AS 'MODULE_PATHNAME'
    LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION approx_count_serialfn(internal)
    IS 'aggregate serial function';

CREATE FUNCTION approx_count_deserialfn(serialized bytea, unused internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION approx_count_deserialfn(bytea, internal)
    IS 'aggregate deserial function';

CREATE AGGREGATE approx_count(error float8) (
    STYPE = internal, SSPACE = 48,
    SFUNC = approx_count_transfn,
    FINALFUNC = approx_count_finalfn,
    COMBINEFUNC = approx_count_combinefn,
    SERIALFUNC = approx_count_serialfn,
    DESERIALFUNC = approx_count_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE approx_count(float8)
    IS 'count(*) to within a fraction of itself, 19 times in 20';

CREATE AGGREGATE approx_count(error float8, confidence float8) (
    STYPE = internal, SSPACE = 48,
    SFUNC = approx_count_transfn,
    FINALFUNC = approx_count_finalfn,
    COMBINEFUNC = approx_count_combinefn,
    SERIALFUNC = approx_count_serialfn,
    DESERIALFUNC = approx_count_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE approx_count(float8, float8)
    IS 'count(*) to within a fraction of itself, with this confidence';
