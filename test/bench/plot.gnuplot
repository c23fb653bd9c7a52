# Time against rate, from the data file that run.sh writes.
set terminal svg size 720,440 font "sans,13" noenhanced background "white"
set title "sum(id) over 6 million rows, 61 a page, in the kernel's cache, one process"
set logscale xy
set xlabel "fraction sampled"
set ylabel "milliseconds"
set format xy "%g"
set grid
set key bottom right
plot data using 1:2 with linespoints lw 2 pt 5 lc "#555555" title "BERNOULLI", \
	data using 1:3 with linespoints lw 2 pt 7 lc "#0072B2" title "GAP", \
	data using 1:7 with linespoints lw 2 pt 13 lc "#CC79A7" title "GAP with the index", \
	data using 1:4 with linespoints lw 2 pt 9 lc "#D55E00" title "GAP_FAST", \
	data using 1:5 with linespoints dt 2 pt 4 lc "#555555" title "SYSTEM (whole pages)", \
	data using 1:6 with linespoints dt 2 pt 6 lc "#009E73" title "GAP_BLOCKS (whole pages)"
