-- Complain if this script is sourced in psql rather than by ALTER EXTENSION.
\echo Use "ALTER EXTENSION gapsample UPDATE TO '1.3.0'" to load this file. \quit

CREATE FUNCTION gap_spread(request internal) RETURNS tsm_handler
    AS 'MODULE_PATHNAME', 'gap_spread_handler' LANGUAGE C STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_spread(internal) IS
    'TABLESAMPLE GAP_SPREAD(fraction): whole pages, spread evenly over the table';

COMMENT ON DOMAIN gap_fraction IS 'the argument of GAP, GAP_FAST, GAP_BLOCKS and GAP_SPREAD';

--
-- gap_estimate and gap_margin
--
-- The support function replaces each call; see src/plan/calls/estimate.c.  It
-- would not be asked to if they were IMMUTABLE or STRICT and given constants.
--

CREATE FUNCTION gap_estimate_support(request internal)
    RETURNS internal AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_estimate_support(internal)
    IS 'planner support function';

CREATE FUNCTION gap_estimate(expression anyelement)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_unplanned_estimate'
    LANGUAGE C STABLE PARALLEL SAFE SUPPORT gap_estimate_support;
COMMENT ON FUNCTION gap_estimate(anyelement)
    IS 'what an expression of count, sum and avg would be without TABLESAMPLE';

CREATE FUNCTION gap_margin(expression anyelement, confidence float8 DEFAULT 0.95)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_unplanned_estimate'
    LANGUAGE C STABLE PARALLEL SAFE SUPPORT gap_estimate_support;
COMMENT ON FUNCTION gap_margin(anyelement, float8)
    IS 'how far gap_estimate may be from the true value, with this confidence';

-- What the calls are replaced with.

CREATE FUNCTION gap_scale_up(total float8, fraction float8)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gap_scale_up_float'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_scale_up(float8, float8) IS 'part of gap_estimate';

CREATE FUNCTION gap_scale_up(total numeric, fraction float8)
    RETURNS numeric AS 'MODULE_PATHNAME', 'gap_scale_up_numeric'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_scale_up(numeric, float8) IS 'part of gap_estimate';

CREATE FUNCTION gap_scale_up(sketch bytea, fraction float8)
    RETURNS bytea AS 'MODULE_PATHNAME', 'gap_scale_up_sketch'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_scale_up(bytea, float8) IS 'part of gap_margin';

CREATE FUNCTION gap_unit(relation oid, address tid, scheme int, fraction float8)
    RETURNS bigint AS 'MODULE_PATHNAME'
    LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_unit(oid, tid, int, float8) IS 'part of gap_margin';

CREATE FUNCTION gap_sketch_transfn(state bytea, value float8, unit bigint)
    RETURNS bytea AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_sketch_transfn(bytea, float8, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION gap_sketch_transfn(state bytea, value numeric, unit bigint)
    RETURNS bytea AS 'MODULE_PATHNAME', 'gap_sketch_numeric_transfn'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_sketch_transfn(bytea, numeric, bigint)
    IS 'aggregate transition function';

CREATE FUNCTION gap_sketch_combinefn(state bytea, other bytea)
    RETURNS bytea AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_sketch_combinefn(bytea, bytea)
    IS 'aggregate combine function';

-- The allocator rounds a state up to 1024 bytes, and the planner adds a few to SSPACE.
CREATE AGGREGATE gap_sketch(value float8, unit bigint) (
    STYPE = bytea, SSPACE = 1000, INITCOND = '',
    SFUNC = gap_sketch_transfn,
    COMBINEFUNC = gap_sketch_combinefn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE gap_sketch(float8, bigint) IS 'part of gap_margin';

CREATE AGGREGATE gap_sketch(value numeric, unit bigint) (
    STYPE = bytea, SSPACE = 1000, INITCOND = '',
    SFUNC = gap_sketch_transfn,
    COMBINEFUNC = gap_sketch_combinefn,
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE gap_sketch(numeric, bigint) IS 'part of gap_margin';

CREATE FUNCTION gap_sketch_apply(
        operation "char", left_value float8, left_sketch bytea,
        right_value float8, right_sketch bytea)
    RETURNS bytea AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION gap_sketch_apply("char", float8, bytea, float8, bytea)
    IS 'part of gap_margin';

CREATE FUNCTION gap_sketch_mean(sum_sketch bytea, count_sketch bytea)
    RETURNS bytea AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gap_sketch_mean(bytea, bytea) IS 'part of gap_margin';

CREATE FUNCTION gap_sketch_margin(
        estimate float8, sketch bytea, fraction float8, confidence float8)
    RETURNS float8 AS 'MODULE_PATHNAME'
    LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION gap_sketch_margin(float8, bytea, float8, float8)
    IS 'part of gap_margin';

--
-- gapsample_stats
--

CREATE FUNCTION gapsample_stats(
        OUT userid oid, OUT dbid oid, OUT queryid bigint,
        OUT skipped bigint, OUT fell_back bigint, OUT declined bigint,
        OUT pages bigint, OUT wasted_pages bigint, OUT last_reason text)
    RETURNS SETOF record AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION gapsample_stats() IS 'the rows of the view gapsample_stats';

CREATE VIEW gapsample_stats AS SELECT * FROM gapsample_stats();
COMMENT ON VIEW gapsample_stats
    IS 'how often each query for random rows skipped pages, fell back or was declined';
GRANT SELECT ON gapsample_stats TO PUBLIC;

CREATE FUNCTION gapsample_stats_reset()
    RETURNS void AS 'MODULE_PATHNAME'
    LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION gapsample_stats_reset() IS 'empties gapsample_stats';
REVOKE ALL ON FUNCTION gapsample_stats_reset() FROM PUBLIC;
