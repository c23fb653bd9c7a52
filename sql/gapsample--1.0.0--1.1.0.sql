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
