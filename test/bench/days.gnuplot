# Daily totals from two samples against the truth, from the data file that run.sh writes.
set terminal svg size 720,560 font "sans,13" noenhanced background "white"
set multiplot layout 2,1
set xrange [0:43]
set yrange [0:20]
set ytics 5
set ylabel "total, in millions"
set grid ytics
set key top left horizontal box width 1 height 0.4
set title "SYSTEM (1)"
plot data using 1:2 with lines lw 2 lc "#555555" title "truth", \
	data using 1:3 with points pt 7 ps 0.6 lc "#D55E00" title "estimate"
set title "GAP_SPREAD(0.01), from as many pages"
set xlabel "day"
plot data using 1:2 with lines lw 2 lc "#555555" title "truth", \
	data using 1:4:5 with yerrorbars pt 7 ps 0.6 lc "#0072B2" title "estimate and margin"
unset multiplot
