-- Complain if this script is sourced in psql rather than by CREATE EXTENSION.
\echo Use "CREATE EXTENSION gapsample" to load this file. \quit

--
-- TABLESAMPLE methods
--

-- The methods take their argument as one of these domains, so that planning any
-- query that uses them loads the library.  src/gapsample.c says why it must.
CREATE FUNCTION gapsample_loaded() RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION gapsample_loaded() IS 'loads gapsample and returns true';

CREATE DOMAIN gap_fraction AS float8 CHECK (gapsample_loaded());
COMMENT ON DOMAIN gap_fraction IS 'the argument of GAP, GAP_FAST and GAP_BLOCKS';

CREATE DOMAIN gap_row_count AS bigint CHECK (gapsample_loaded());
COMMENT ON DOMAIN gap_row_count IS 'the argument of GAP_ROWS';

CREATE FUNCTION gap(request internal) RETURNS tsm_handler
    AS 'MODULE_PATHNAME', 'gap_handler' LANGUAGE C STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap(internal) IS
    'TABLESAMPLE GAP(fraction): each row independently';

CREATE FUNCTION gap_fast(request internal) RETURNS tsm_handler
    AS 'MODULE_PATHNAME', 'gap_fast_handler' LANGUAGE C STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_fast(internal) IS
    'TABLESAMPLE GAP_FAST(fraction): each row with that probability, from fewer pages';

CREATE FUNCTION gap_blocks(request internal) RETURNS tsm_handler
    AS 'MODULE_PATHNAME', 'gap_blocks_handler' LANGUAGE C STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_blocks(internal) IS
    'TABLESAMPLE GAP_BLOCKS(fraction): each whole page independently';

CREATE FUNCTION gap_rows(request internal) RETURNS tsm_handler
    AS 'MODULE_PATHNAME', 'gap_rows_handler' LANGUAGE C STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION gap_rows(internal) IS
    'TABLESAMPLE GAP_ROWS(n): exactly n rows, every subset equally likely';

--
-- reservoir_agg
--
-- Like array_agg, each aggregate has one form for arrays and one for other
-- values.  A seeded form picks by input position, and even a parallel scan
-- below it would shuffle its input, so those forms are PARALLEL UNSAFE.
--
-- SSPACE is the size of a state that holds 64 short values.  The planner has
-- no way to ask for one that follows k.
--

-- See src/run_once.c.
CREATE FUNCTION reservoir_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_support(internal)
    IS 'planner support function';

CREATE FUNCTION reservoir_combinefn(state internal, other internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_combinefn(internal, internal)
    IS 'aggregate combine function';

CREATE FUNCTION reservoir_serialfn(state internal)
    RETURNS bytea AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_serialfn(internal)
    IS 'aggregate serial function';

CREATE FUNCTION reservoir_deserialfn(serialized bytea, unused internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_deserialfn(bytea, internal)
    IS 'aggregate deserial function';

CREATE FUNCTION reservoir_transfn(state internal, value anyelement, k bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE SUPPORT reservoir_support;
COMMENT ON FUNCTION reservoir_transfn(internal, anyelement, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION reservoir_finalfn(state internal, value anynonarray, k bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_finalfn(internal, anynonarray, bigint)
    IS 'aggregate final function';

CREATE FUNCTION reservoir_array_finalfn(
        state internal, value anyarray, k bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME', 'reservoir_finalfn'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_array_finalfn(internal, anyarray, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE reservoir_agg(value anynonarray, k bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = reservoir_transfn,
    FINALFUNC = reservoir_finalfn, FINALFUNC_EXTRA,
    COMBINEFUNC = reservoir_combinefn,
    SERIALFUNC = reservoir_serialfn,
    DESERIALFUNC = reservoir_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE reservoir_agg(anynonarray, bigint)
    IS 'a uniform sample of k values, in random order';

CREATE AGGREGATE reservoir_agg(value anyarray, k bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = reservoir_transfn,
    FINALFUNC = reservoir_array_finalfn, FINALFUNC_EXTRA,
    COMBINEFUNC = reservoir_combinefn,
    SERIALFUNC = reservoir_serialfn,
    DESERIALFUNC = reservoir_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE reservoir_agg(anyarray, bigint)
    IS 'a uniform sample of k arrays, in random order';

CREATE FUNCTION reservoir_transfn(
        state internal, value anyelement, k bigint, seed bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_transfn(internal, anyelement, bigint, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION reservoir_finalfn(
        state internal, value anynonarray, k bigint, seed bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_finalfn(internal, anynonarray, bigint, bigint)
    IS 'aggregate final function';

CREATE FUNCTION reservoir_array_finalfn(
        state internal, value anyarray, k bigint, seed bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME', 'reservoir_finalfn'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_array_finalfn(internal, anyarray, bigint, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE reservoir_agg(value anynonarray, k bigint, seed bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = reservoir_transfn,
    FINALFUNC = reservoir_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE reservoir_agg(anynonarray, bigint, bigint)
    IS 'a reproducible uniform sample of k values';

CREATE AGGREGATE reservoir_agg(value anyarray, k bigint, seed bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = reservoir_transfn,
    FINALFUNC = reservoir_array_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE reservoir_agg(anyarray, bigint, bigint)
    IS 'a reproducible uniform sample of k arrays';

CREATE FUNCTION reservoir_transfn(
        state internal, value anyelement, k bigint, seed bigint, method text)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_transfn(internal, anyelement, bigint, bigint, text)
    IS 'aggregate transition function';

CREATE FUNCTION reservoir_finalfn(
        state internal, value anynonarray, k bigint, seed bigint, method text)
    RETURNS anyarray AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_finalfn(internal, anynonarray, bigint, bigint, text)
    IS 'aggregate final function';

CREATE FUNCTION reservoir_array_finalfn(
        state internal, value anyarray, k bigint, seed bigint, method text)
    RETURNS anyarray AS 'MODULE_PATHNAME', 'reservoir_finalfn'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_array_finalfn(internal, anyarray, bigint, bigint, text)
    IS 'aggregate final function';

CREATE AGGREGATE reservoir_agg(value anynonarray, k bigint, seed bigint, method text) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = reservoir_transfn,
    FINALFUNC = reservoir_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE reservoir_agg(anynonarray, bigint, bigint, text)
    IS 'a sample of k values by method Z, R or geometric';

CREATE AGGREGATE reservoir_agg(value anyarray, k bigint, seed bigint, method text) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = reservoir_transfn,
    FINALFUNC = reservoir_array_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE reservoir_agg(anyarray, bigint, bigint, text)
    IS 'a sample of k arrays by method Z, R or geometric';

--
-- reservoir_merge
--

CREATE FUNCTION reservoir_merge_transfn(
        state internal, sample anyarray, population bigint, k bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE SUPPORT reservoir_support;
COMMENT ON FUNCTION reservoir_merge_transfn(internal, anyarray, bigint, bigint)
    IS 'aggregate transition function';

CREATE AGGREGATE reservoir_merge(sample anyarray, population bigint, k bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = reservoir_merge_transfn,
    FINALFUNC = reservoir_array_finalfn, FINALFUNC_EXTRA,
    COMBINEFUNC = reservoir_combinefn,
    SERIALFUNC = reservoir_serialfn,
    DESERIALFUNC = reservoir_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE reservoir_merge(anyarray, bigint, bigint)
    IS 'a uniform sample of k from the samples of several parts';

CREATE FUNCTION reservoir_merge_transfn(
        state internal, sample anyarray, population bigint, k bigint, seed bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_merge_transfn(internal, anyarray, bigint, bigint, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION reservoir_array_finalfn(
        state internal, sample anyarray, population bigint, k bigint, seed bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME', 'reservoir_finalfn'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION reservoir_array_finalfn(internal, anyarray, bigint, bigint, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE reservoir_merge(sample anyarray, population bigint, k bigint, seed bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = reservoir_merge_transfn,
    FINALFUNC = reservoir_array_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE reservoir_merge(anyarray, bigint, bigint, bigint)
    IS 'a reproducible uniform sample of k from the samples of several parts';

--
-- weighted_reservoir_agg
--

CREATE FUNCTION weighted_reservoir_combinefn(state internal, other internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION weighted_reservoir_combinefn(internal, internal)
    IS 'aggregate combine function';

CREATE FUNCTION weighted_reservoir_serialfn(state internal)
    RETURNS bytea AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION weighted_reservoir_serialfn(internal)
    IS 'aggregate serial function';

CREATE FUNCTION weighted_reservoir_deserialfn(
        serialized bytea, unused internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION weighted_reservoir_deserialfn(bytea, internal)
    IS 'aggregate deserial function';

CREATE FUNCTION weighted_reservoir_transfn(
        state internal, value anyelement, weight float8, k bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE SUPPORT reservoir_support;
COMMENT ON FUNCTION weighted_reservoir_transfn(internal, anyelement, float8, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION weighted_reservoir_finalfn(
        state internal, value anynonarray, weight float8, k bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION weighted_reservoir_finalfn(internal, anynonarray, float8, bigint)
    IS 'aggregate final function';

CREATE FUNCTION weighted_reservoir_array_finalfn(
        state internal, value anyarray, weight float8, k bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME', 'weighted_reservoir_finalfn'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION weighted_reservoir_array_finalfn(internal, anyarray, float8, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE weighted_reservoir_agg(value anynonarray, weight float8, k bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = weighted_reservoir_transfn,
    FINALFUNC = weighted_reservoir_finalfn, FINALFUNC_EXTRA,
    COMBINEFUNC = weighted_reservoir_combinefn,
    SERIALFUNC = weighted_reservoir_serialfn,
    DESERIALFUNC = weighted_reservoir_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE weighted_reservoir_agg(anynonarray, float8, bigint)
    IS 'k values drawn one by one in proportion to weight';

CREATE AGGREGATE weighted_reservoir_agg(value anyarray, weight float8, k bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = weighted_reservoir_transfn,
    FINALFUNC = weighted_reservoir_array_finalfn, FINALFUNC_EXTRA,
    COMBINEFUNC = weighted_reservoir_combinefn,
    SERIALFUNC = weighted_reservoir_serialfn,
    DESERIALFUNC = weighted_reservoir_deserialfn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE weighted_reservoir_agg(anyarray, float8, bigint)
    IS 'k arrays drawn one by one in proportion to weight';

CREATE FUNCTION weighted_reservoir_transfn(
        state internal, value anyelement, weight float8, k bigint, seed bigint)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION weighted_reservoir_transfn(internal, anyelement, float8, bigint, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION weighted_reservoir_finalfn(
        state internal, value anynonarray, weight float8, k bigint, seed bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION weighted_reservoir_finalfn(internal, anynonarray, float8, bigint, bigint)
    IS 'aggregate final function';

CREATE FUNCTION weighted_reservoir_array_finalfn(
        state internal, value anyarray, weight float8, k bigint, seed bigint)
    RETURNS anyarray AS 'MODULE_PATHNAME', 'weighted_reservoir_finalfn'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION weighted_reservoir_array_finalfn(internal, anyarray, float8, bigint, bigint)
    IS 'aggregate final function';

CREATE AGGREGATE weighted_reservoir_agg(value anynonarray, weight float8, k bigint, seed bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = weighted_reservoir_transfn,
    FINALFUNC = weighted_reservoir_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE weighted_reservoir_agg(anynonarray, float8, bigint, bigint)
    IS 'k values drawn reproducibly in proportion to weight';

CREATE AGGREGATE weighted_reservoir_agg(value anyarray, weight float8, k bigint, seed bigint) (
    STYPE = internal, SSPACE = 1024,
    SFUNC = weighted_reservoir_transfn,
    FINALFUNC = weighted_reservoir_array_finalfn, FINALFUNC_EXTRA,
    PARALLEL = UNSAFE
);
COMMENT ON AGGREGATE weighted_reservoir_agg(anyarray, float8, bigint, bigint)
    IS 'k arrays drawn reproducibly in proportion to weight';

--
-- Set-returning functions
--
-- These are PARALLEL RESTRICTED for the same reason as random(): on the inner
-- side of a parallel join, each worker would draw a sample of its own.
--

CREATE FUNCTION gap_series_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_series_support(internal)
    IS 'planner support function';

CREATE FUNCTION gap_series(
        n bigint,
        fraction float8,
        seed bigint DEFAULT NULL)
    RETURNS SETOF bigint AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL RESTRICTED SUPPORT gap_series_support;
COMMENT ON FUNCTION gap_series(bigint, float8, bigint)
    IS 'each of 1..n independently, ascending';

CREATE FUNCTION poisson_series_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION poisson_series_support(internal)
    IS 'planner support function';

CREATE FUNCTION poisson_series(
        n bigint,
        rate float8,
        seed bigint DEFAULT NULL)
    RETURNS SETOF bigint AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL RESTRICTED SUPPORT poisson_series_support;
COMMENT ON FUNCTION poisson_series(bigint, float8, bigint)
    IS 'each of 1..n a Poisson number of times, ascending';

CREATE FUNCTION sample_series_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION sample_series_support(internal)
    IS 'planner support function';

CREATE FUNCTION sample_series(
        n bigint,
        k bigint,
        seed bigint DEFAULT NULL,
        method text DEFAULT 'D')
    RETURNS SETOF bigint AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL RESTRICTED SUPPORT sample_series_support;
COMMENT ON FUNCTION sample_series(bigint, bigint, bigint, text)
    IS 'exactly k of 1..n, ascending';

CREATE FUNCTION bucket_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION bucket_support(internal)
    IS 'planner support function';

CREATE FUNCTION bucket_sample(
        sizes bigint[],
        k bigint,
        seed bigint DEFAULT NULL,
        method text DEFAULT 'D',
        OUT bucket integer,
        OUT item bigint)
    RETURNS SETOF record AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL RESTRICTED SUPPORT bucket_support;
COMMENT ON FUNCTION bucket_sample(bigint[], bigint, bigint, text)
    IS 'k distinct items from buckets of these sizes, ascending';

CREATE FUNCTION bucket_draw(
        sizes bigint[],
        k bigint,
        seed bigint DEFAULT NULL)
    RETURNS SETOF integer AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL RESTRICTED SUPPORT bucket_support;
COMMENT ON FUNCTION bucket_draw(bigint[], bigint, bigint)
    IS 'the buckets of k items drawn without replacement, in draw order';

CREATE FUNCTION weighted_choice_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION weighted_choice_support(internal)
    IS 'planner support function';

CREATE FUNCTION weighted_choice(
        weights float8[],
        k bigint,
        seed bigint DEFAULT NULL)
    RETURNS SETOF integer AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL RESTRICTED SUPPORT weighted_choice_support;
COMMENT ON FUNCTION weighted_choice(float8[], bigint, bigint)
    IS 'k independent subscripts, in proportion to weight';

CREATE FUNCTION poisson_sample_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION poisson_sample_support(internal)
    IS 'planner support function';

CREATE FUNCTION poisson_sample(
        tbl anyelement,
        rate float8,
        seed bigint DEFAULT NULL)
    RETURNS SETOF anyelement AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL RESTRICTED SUPPORT poisson_sample_support;
COMMENT ON FUNCTION poisson_sample(anyelement, float8, bigint)
    IS 'each row of a table a Poisson number of times';

--
-- gap_filter
--
-- There are two functions rather than a default, because a seed decides by
-- input position and so rules out parallel plans.
--

CREATE FUNCTION gap_filter_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_filter_support(internal)
    IS 'planner support function';

CREATE FUNCTION gap_filter(fraction float8)
    RETURNS boolean AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE SUPPORT gap_filter_support;
COMMENT ON FUNCTION gap_filter(float8)
    IS 'true for each row, independently, with this probability';

CREATE FUNCTION gap_filter(fraction float8, seed bigint)
    RETURNS boolean AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL UNSAFE SUPPORT gap_filter_support;
COMMENT ON FUNCTION gap_filter(float8, bigint)
    IS 'true for each row with this probability, reproducibly';
