# Speed-up against the number of matches, from the data file that run.sh writes.
set terminal svg size 720,400 font "sans,13" noenhanced background "white"
set title "WHERE tenant = x ORDER BY random() LIMIT 10, of 6 million rows with a btree"
set logscale xy
set xlabel "rows that match"
set ylabel "times as fast as PostgreSQL's plan"
set format xy "%.0f"
set xrange [10:7000000]
set yrange [0.5:*]
set grid
plot data using 1:2 with linespoints lw 2 pt 7 lc "#0072B2" notitle, 1 dt 2 lc "#555555" notitle
