/*
 * settings.c
 *		Defines the module's settings.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"

#include "common/plan_marks.h"
#include "common/settings.h"

#define PREFETCH_DISTANCE "gapsample.prefetch_distance"
#define DEFAULT_PREFETCH_DISTANCE 128
#define MAX_PREFETCH_DISTANCE 4096
#define DEFAULT_STATS_MAX 5000
#define MAX_STATS_MAX 1000000

bool gapsample_rewrite_random = false;
bool gapsample_enable_skipping = true;
bool gapsample_enable_parallel = true;
int gapsample_prefetch_distance = DEFAULT_PREFETCH_DISTANCE;
int gapsample_log_decisions = GAP_LOG_OFF;
int gapsample_stats_max = DEFAULT_STATS_MAX;
int gapsample_debug_fall_back_after = -1;

static const struct config_enum_entry log_levels[] = {
	{"off", GAP_LOG_OFF, false},
	{"notice", NOTICE, false},
	{"log", LOG, false},
	{NULL, 0, false},
};

static void
assign_rewrite_random(bool value, void *extra pg_attribute_unused())
{
	if (value != gapsample_rewrite_random)
		gap_invalidate_marked_plans();
}

static void
assign_enable_skipping(bool value, void *extra pg_attribute_unused())
{
	if (value != gapsample_enable_skipping)
		gap_invalidate_marked_plans();
}

static const struct
{
	const char *name;
	const char *description;
	bool *variable;
	bool initial;
	GucBoolAssignHook assign;
} switches[] = {
	{"gapsample.rewrite_random",
	 "Lets queries for a few random rows skip pages.",
	 &gapsample_rewrite_random, false, assign_rewrite_random},
	{"gapsample.enable_skipping",
	 "Lets gapsample's own calls skip pages, and use other indexes.",
	 &gapsample_enable_skipping, true, assign_enable_skipping},
	{"gapsample.enable_parallel",
	 "Enables the planner's use of parallel-aware sample scans.",
	 &gapsample_enable_parallel, true, NULL},
};

static bool defined;

/* Until they are defined, the server holds the settings as mere text. */
static void
read_placeholders(void)
{
	const char *text;
	int distance;
	bool value;

	for (Size i = 0; i < lengthof(switches); i++)
	{
		text = GetConfigOption(switches[i].name, true, false);
		if (text != NULL && parse_bool(text, &value))
			*switches[i].variable = value;
	}
	text = GetConfigOption(PREFETCH_DISTANCE, true, false);
	if (text != NULL && parse_int(text, &distance, 0, NULL) && distance >= 0 &&
		distance <= MAX_PREFETCH_DISTANCE)
		gapsample_prefetch_distance = distance;
}

void
gap_define_settings(void)
{
	if (likely(defined))
		return;

	/* Defining a setting assigns it, which a parallel query may not do. */
	if (IsInParallelMode())
	{
		read_placeholders();
		return;
	}

	defined = true;
	for (Size i = 0; i < lengthof(switches); i++)
	{
		*switches[i].variable = switches[i].initial;
		DefineCustomBoolVariable(switches[i].name, switches[i].description,
								 NULL, switches[i].variable,
								 switches[i].initial, PGC_USERSET, GUC_EXPLAIN,
								 NULL, switches[i].assign, NULL);
	}
	gapsample_prefetch_distance = DEFAULT_PREFETCH_DISTANCE;
	DefineCustomIntVariable(
		PREFETCH_DISTANCE,
		"Sets the most pages a sample scan asks for ahead of reading them.",
		"Zero turns prefetching off.", &gapsample_prefetch_distance,
		DEFAULT_PREFETCH_DISTANCE, 0, MAX_PREFETCH_DISTANCE, PGC_USERSET,
		GUC_EXPLAIN, NULL, NULL, NULL);
	DefineCustomEnumVariable("gapsample.log_decisions",
							 "Reports whether each query for random rows "
							 "skips pages, and if not, why.",
							 NULL, &gapsample_log_decisions, GAP_LOG_OFF,
							 log_levels, PGC_USERSET, 0, NULL, NULL, NULL);

	/* It has a use only after a restart, but must be known to be set. */
	DefineCustomIntVariable("gapsample.stats_max",
							"Sets the most rows that gapsample_stats holds.",
							"Zero turns counting off.", &gapsample_stats_max,
							DEFAULT_STATS_MAX, 0, MAX_STATS_MAX,
							process_shared_preload_libraries_in_progress
								? PGC_POSTMASTER
								: PGC_SIGHUP,
							0, NULL, NULL, NULL);
	DefineCustomIntVariable(
		"gapsample.debug_fall_back_after",
		"Makes each race fall back on PostgreSQL's plan after so many steps.",
		"This is for testing. -1 turns it off.",
		&gapsample_debug_fall_back_after, -1, -1, PG_INT32_MAX, PGC_USERSET,
		GUC_NOT_IN_SAMPLE, NULL, NULL, NULL);
	MarkGUCPrefixReserved("gapsample");
}
