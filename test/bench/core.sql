-- The targets for core_bench.c, whose timings are already loaded.

-- In each round, the baseline is whichever way of tossing coins was faster.
INSERT INTO timing (section, label, contender, ms)
SELECT section, label, 'coin per item', min(ms)
FROM (SELECT *, row_number() OVER (PARTITION BY section, label, contender ORDER BY id) AS round
      FROM timing WHERE contender LIKE 'coin, %') coins
GROUP BY section, label, round ORDER BY round;

-- Up to 0.1, the targets are Erlandson's published speed-ups.
INSERT INTO comparison (section, label, contender, baseline, target)
SELECT section, label, 'ours', 'coin per item', target
FROM (VALUES ('bernoulli', '{98,37,3.8,0.95,0.95}'::numeric[]),
             ('poisson', '{58,29,3.5,0.95,0.95}')) v(section, targets),
     unnest('{0.001,0.01,0.1,0.5,0.9}'::text[], targets) u(label, target);

INSERT INTO comparison (section, label, contender, baseline, target)
SELECT section, label, contender, baseline, target
FROM timing JOIN (VALUES
    ('threshold', '64 coins', 'gaps', NULL),
    ('reservoir', 'Z', 'R', 1000), ('reservoir', 'geometric', 'R', 1000),
    ('sequential', 'A', 'D', NULL), ('sequential', 'S', 'D', NULL),
    ('flat in n', 'D', 'D at 1e6', NULL),
    ('buckets', 'walk', 'tree', 2.3), ('buckets', 'geometric', 'tree', NULL)
) v(section, contender, baseline, target) USING (section, contender)
GROUP BY section, label, contender, baseline, target ORDER BY min(id);
