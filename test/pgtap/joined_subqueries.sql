-- A join clause that we push into a subquery must not change the subquery's rows.
\ir answers.psql

CREATE TABLE t AS
    SELECT id, id % 50 + 1 AS rank, (ARRAY['ab', 'AB', 'Ab'])[id % 3 + 1] AS name, repeat('x', 200) AS pad
    FROM generate_series(1, 20000) id;
ALTER TABLE t ADD PRIMARY KEY (id);
CREATE TABLE scores AS SELECT id % 50 AS score FROM generate_series(1, 200) id;

-- Three spellings that are equal but for their case, as a type and as a collation.
CREATE EXTENSION citext;
CREATE COLLATION caseless (provider = icu, locale = '@colStrength=secondary', deterministic = false);
CREATE TABLE names AS SELECT DISTINCT name COLLATE "C" AS plain FROM t;
ALTER TABLE names ADD typed citext, ADD collated text COLLATE caseless;
UPDATE names SET typed = plain, collated = plain;
VACUUM ANALYZE t, scores, names;

SELECT gives_rows('SELECT id FROM t WHERE name IN (SELECT typed FROM names GROUP BY typed HAVING count(*) = 1)
                   ORDER BY random() LIMIT 10', 0, 'a comparison as text splits no group of citext');
SELECT gives_rows('SELECT id FROM t WHERE name COLLATE "C" IN (
                       SELECT collated FROM names GROUP BY collated HAVING count(*) = 1)
                   ORDER BY random() LIMIT 10', 0, 'nor does one under another collation');
SELECT gives('SELECT string_agg(DISTINCT name, '' '') FROM (
                  SELECT name FROM t WHERE name IN (SELECT DISTINCT ON (typed) typed FROM names ORDER BY typed, plain)
                  ORDER BY random() LIMIT 20) s', 'AB', 'nor of DISTINCT ON');

CREATE TYPE spelling AS (word text COLLATE caseless);
CREATE TABLE records AS SELECT ROW(plain)::spelling AS record FROM names;
SELECT gives_rows(format('SELECT id FROM t WHERE name COLLATE "C" IN (%s) ORDER BY random() LIMIT 10', subquery), 0,
                  'no group is split in ' || subquery)
FROM unnest(ARRAY[
    'SELECT plain::citext FROM names GROUP BY 1 HAVING count(*) = 1',
    'SELECT plain COLLATE caseless FROM names GROUP BY 1 HAVING count(*) = 1',
    'SELECT DISTINCT k::text FROM (SELECT plain::citext AS k FROM names GROUP BY 1 HAVING count(*) = 1) s',
    'SELECT (record).word FROM records GROUP BY 1 HAVING count(*) = 1',
    'SELECT (record).word FROM records GROUP BY record HAVING count(*) = 1']) subquery;
SELECT gives('SELECT count(DISTINCT name) FROM (
                  SELECT name FROM t WHERE name IN (SELECT plain::citext FROM names UNION SELECT plain::citext FROM names)
                  ORDER BY random() LIMIT 15) s', '1', 'a UNION keeps one spelling');

-- PostgreSQL 19 may aggregate before the joins of its own plan.
CREATE TABLE visits AS SELECT id % 3000 + 1 AS person, id % 7 AS minutes FROM generate_series(1, 60000) id;
CREATE INDEX ON visits (person);
CREATE TABLE people AS SELECT id, rank, pad FROM t WHERE id <= 3000;
ALTER TABLE people ADD PRIMARY KEY (id);
CREATE TABLE ranks AS SELECT generate_series(1, 50) AS rank;
ALTER TABLE ranks ADD PRIMARY KEY (rank);
ANALYZE visits, people, ranks;
SELECT gives('SELECT count(*) || '' '' || sum(n) FROM (
                  SELECT people.id, sum(minutes), count(person) AS n FROM people JOIN visits ON person = id JOIN ranks USING (rank)
                  GROUP BY people.id ORDER BY random() LIMIT 3) s WHERE sum > 0', '3 60', 'a grouped join of three tables');

-- The highest of ten fair ranks is 46 on average, and the mean of 80 has a standard error of 0.46.
SELECT gives($$SELECT avg(answer('SELECT max(rank) FROM (
                   SELECT t.rank FROM t JOIN (SELECT DISTINCT dense_rank() OVER (ORDER BY score) AS n FROM scores) s ON n = rank
                   ORDER BY random() LIMIT 10) s')::int) > 43 FROM seeds(80)$$,
             'true', 'a window is computed again for each row that is drawn')
WHERE effort() = 1;
SELECT skip('too few trials', 2) WHERE effort() < 1;

SELECT * FROM finish();
