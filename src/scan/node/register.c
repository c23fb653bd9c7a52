/*
 * register.c
 *		Makes our nodes known by name, for plans that are read from text.
 */
#include "postgres.h"

#include "scan/node/jobs.h"
#include "scan/node/nodes.h"

/* A name can be registered only once, so the spec says which node it is. */
static Node *
create_for_job(CustomScan *plan)
{
	GapJob *spec = gap_read_spec(plan);
	GapJob job = *spec;

	pfree(spec);
	switch (job)
	{
		case GAP_JOB_ROWS:
			return gap_create_shuffle();
		case GAP_JOB_COUNT:
			return gap_create_count();
		case GAP_JOB_SOURCE:
			return gap_create_source_scan();
		case GAP_JOB_CONDITION:
			return gap_create_condition_scan();
	}
	pg_unreachable();
}

const CustomScanMethods gap_skip_methods = {
	.CustomName = GAP_SKIP_NAME,
	.CreateCustomScanState = create_for_job,
};

const CustomScanMethods gap_shuffle_methods = {
	.CustomName = GAP_SHUFFLE_NAME,
	.CreateCustomScanState = create_for_job,
};

void
gap_register_nodes(void)
{
	RegisterCustomScanMethods(&gap_sample_methods);
	RegisterCustomScanMethods(&gap_once_methods);
	RegisterCustomScanMethods(&gap_skip_methods);
	RegisterCustomScanMethods(&gap_shuffle_methods);
	RegisterCustomScanMethods(&gap_candidate_methods);
	RegisterCustomScanMethods(&gap_cut_methods);
	RegisterCustomScanMethods(&gap_groups_methods);
}
