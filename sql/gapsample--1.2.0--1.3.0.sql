-- Complain if this script is sourced in psql rather than by ALTER EXTENSION.
\echo Use "ALTER EXTENSION gapsample UPDATE TO '1.3.0'" to load this file. \quit
