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

--
-- gap_hash
--

CREATE FUNCTION gap_hash(key smallint, seed bigint DEFAULT 0)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_hash_int2'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_hash(smallint, bigint)
    IS 'a fraction in [0, 1) that depends only on the key and the seed';

CREATE FUNCTION gap_hash(key integer, seed bigint DEFAULT 0)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_hash_int4'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_hash(integer, bigint)
    IS 'a fraction in [0, 1) that depends only on the key and the seed';

CREATE FUNCTION gap_hash(key bigint, seed bigint DEFAULT 0)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_hash_int8'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_hash(bigint, bigint)
    IS 'a fraction in [0, 1) that depends only on the key and the seed';

CREATE FUNCTION gap_hash(key text, seed bigint DEFAULT 0)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_hash_text'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_hash(text, bigint)
    IS 'a fraction in [0, 1) that depends only on the key and the seed';

CREATE FUNCTION gap_hash(key uuid, seed bigint DEFAULT 0)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_hash_uuid'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_hash(uuid, bigint)
    IS 'a fraction in [0, 1) that depends only on the key and the seed';

CREATE FUNCTION gap_hash(key bytea, seed bigint DEFAULT 0)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_hash_bytea'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_hash(bytea, bigint)
    IS 'a fraction in [0, 1) that depends only on the key and the seed';

--
-- proportional_reservoir_agg and proportional_threshold
--
-- The forms are those of weighted_reservoir_agg.  The threshold's state is a
-- reservoir that keeps no values.
--

CREATE FUNCTION proportional_combinefn(state internal, other internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION proportional_combinefn(internal, internal)
    IS 'aggregate combine function';

CREATE FUNCTION proportional_serialfn(state internal)
    RETURNS bytea AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION proportional_serialfn(internal)
    IS 'aggregate serial function';

CREATE FUNCTION proportional_deserialfn(serialized bytea, unused internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION proportional_deserialfn(bytea, internal)
    IS 'aggregate deserial function';

CREATE FUNCTION proportional_reservoir_transfn(
        state internal, value anyelement, weight float8, k bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE SUPPORT reservoir_support;
COMMENT ON FUNCTION proportional_reservoir_transfn(internal, anyelement, float8, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION proportional_reservoir_finalfn(
        state internal, value anynonarray, weight float8, k bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION proportional_reservoir_finalfn(internal, anynonarray, float8, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE proportional_reservoir_agg(
        value anynonarray, weight float8, k bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = proportional_reservoir_transfn,
    FINALFUNC = proportional_reservoir_finalfn, FINALFUNC_EXTRA,
    COMBINEFUNC = proportional_combinefn,
    SERIALFUNC = proportional_serialfn,
    DESERIALFUNC = proportional_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE proportional_reservoir_agg(anynonarray, float8, bigint)
    IS 'k values, each included in proportion to weight';

CREATE FUNCTION proportional_reservoir_array_finalfn(
        state internal, value anyarray, weight float8, k bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME', 'proportional_reservoir_finalfn'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION proportional_reservoir_array_finalfn(internal, anyarray, float8, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE proportional_reservoir_agg(
        value anyarray, weight float8, k bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = proportional_reservoir_transfn,
    FINALFUNC = proportional_reservoir_array_finalfn, FINALFUNC_EXTRA,
    COMBINEFUNC = proportional_combinefn,
    SERIALFUNC = proportional_serialfn,
    DESERIALFUNC = proportional_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE proportional_reservoir_agg(anyarray, float8, bigint)
    IS 'k arrays, each included in proportion to weight';

CREATE FUNCTION proportional_reservoir_transfn(
        state internal, value anyelement, weight float8, k bigint, seed bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE SUPPORT reservoir_support;
COMMENT ON FUNCTION proportional_reservoir_transfn(internal, anyelement, float8, bigint, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION proportional_reservoir_finalfn(
        state internal, value anynonarray, weight float8, k bigint, seed bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION proportional_reservoir_finalfn(internal, anynonarray, float8, bigint, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE proportional_reservoir_agg(
        value anynonarray, weight float8, k bigint, seed bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = proportional_reservoir_transfn,
    FINALFUNC = proportional_reservoir_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE proportional_reservoir_agg(anynonarray, float8, bigint, bigint)
    IS 'k values, each included reproducibly in proportion to weight';

CREATE FUNCTION proportional_reservoir_array_finalfn(
        state internal, value anyarray, weight float8, k bigint, seed bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME', 'proportional_reservoir_finalfn'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION proportional_reservoir_array_finalfn(internal, anyarray, float8, bigint, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE proportional_reservoir_agg(
        value anyarray, weight float8, k bigint, seed bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = proportional_reservoir_transfn,
    FINALFUNC = proportional_reservoir_array_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE proportional_reservoir_agg(anyarray, float8, bigint, bigint)
    IS 'k arrays, each included reproducibly in proportion to weight';

CREATE FUNCTION proportional_threshold_transfn(
        state internal, weight float8, k bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT reservoir_support;
COMMENT ON FUNCTION proportional_threshold_transfn(internal, float8, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION proportional_threshold_finalfn(state internal)
    RETURNS float8 AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION proportional_threshold_finalfn(internal)
    IS 'aggregate final function';

CREATE AGGREGATE proportional_threshold(weight float8, k bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = proportional_threshold_transfn,
    FINALFUNC = proportional_threshold_finalfn,
    COMBINEFUNC = proportional_combinefn,
    SERIALFUNC = proportional_serialfn,
    DESERIALFUNC = proportional_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE proportional_threshold(float8, bigint)
    IS 'the weight from which proportional_reservoir_agg keeps a value for sure';
