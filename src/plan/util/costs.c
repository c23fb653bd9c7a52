/*
 * costs.c
 *		Costs pages and parallel workers.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/spccache.h"

#include "plan/util/costs.h"

/*
 * Finding, pinning and locking a cached page takes as long as handling this
 * many rows.  So much of a page's cost is CPU work, which workers can share.
 */
#define TUPLE_COSTS_PER_PAGE 12

Cost
gap_read_cost(const RelOptInfo *rel, double pages, double table_pages)
{
	double random_cost;
	double seq_cost;
	double density = pages / Max(Max(table_pages, pages), 1);

	/* As for a bitmap scan, a page is cheaper the closer it is to the last. */
	get_tablespace_page_costs(rel->reltablespace, &random_cost, &seq_cost);
	return Min(pages *
				   (random_cost - (random_cost - seq_cost) * sqrt(density)),
			   Max(table_pages, pages) * seq_cost);
}

/* The planner's own reckoning, which it does not export. */
static double
effective_processes(int workers)
{
	double leader = 1 - 0.3 * workers;

	return workers + (parallel_leader_participation ? Max(leader, 0) : 0);
}

/* As for a sequential scan, the processes share the CPU work alone. */
void
gap_share_out(Path *path, int workers, Cost read_cost, double pages)
{
	double processes = effective_processes(workers);
	Cost undivided =
		path->startup_cost +
		Max(0, read_cost - pages * TUPLE_COSTS_PER_PAGE * cpu_tuple_cost);

	path->parallel_safe = true;
	path->parallel_workers = workers;
	path->rows = clamp_row_est(path->rows / processes);
	path->total_cost = undivided + (path->total_cost - undivided) / processes;
}
