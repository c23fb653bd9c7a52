/*
 * serve.c
 *		Edits each of PostgreSQL's paths for a stage, and adds or drops none.
 *
 * An edited path has the rows, costs and order of the original, and falls back
 * on the original's scans and joins.  So the stages above choose among them
 * just as they would have.
 */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "plan/path/group_paths.h"
#include "plan/path/serve.h"
#include "plan/path/shuffle_path.h"
#include "plan/util/compat.h"
#include "plan/util/members.h"

static Path *
with_costs_of(Path *path, const Path *original)
{
	path->rows = original->rows;
	path->startup_cost = original->startup_cost;
	path->total_cost = original->total_cost;
	gap_inherit_disabling(path, original);
	return path;
}

static void *
copy_path(const void *original, Size size)
{
	Path *path = memcpy(palloc(size), original, size);

	path->parallel_safe = false;
	return path;
}

static bool
has_target(const GapRequest *request, const Path *path)
{
	return equal(path->pathtarget->exprs, request->target->exprs);
}

/* Is there a Gather or a Gather Merge, above the path's scans and joins? */
static bool
gathers_late(Path *path)
{
	List *below = gap_subpaths(path);

	return IsA(path, GatherPath) || IsA(path, GatherMergePath) ||
		   (IS_UPPER_REL(path->parent) && below != NIL &&
			gathers_late(linitial(below)));
}

static Path *
projected(PlannerInfo *root, const GapRequest *request, Path *path)
{
	return (Path *) create_projection_path(root, request->input, path,
										   request->target);
}

/*
 * A path for all the input's rows, in any order.  If PostgreSQL would sort or
 * aggregate in workers, they still do the scans and joins.
 */
static Path *
all_rows(PlannerInfo *root, const GapRequest *request, Path *replaced)
{
	RelOptInfo *input = request->input;
	double rows = input->cheapest_total_path->rows;
	Path *path;

	if (input->partial_pathlist == NIL || !gathers_late(replaced))
		return projected(root, request, input->cheapest_total_path);
	path = projected(root, request, linitial(input->partial_pathlist));
	if (!path->parallel_safe)
		return projected(root, request, input->cheapest_total_path);
	if (request->filter_column != GAP_NO_COLUMN)
		path = gap_filtered_path(request, path);
	return (Path *) create_gather_path(root, input, path, path->pathtarget,
									   NULL, &rows);
}

/* The result has the request's target. */
static GapReason
replace_sort(PlannerInfo *root, const GapRequest *request, Path *sort,
			 Path **path)
{
	bool plain = (IsA(sort, SortPath) || IsA(sort, IncrementalSortPath)) &&
				 has_target(request, sort);

	if (request->group_columns > 0)
		return plain ? gap_sorted_groups_path(root, request, (SortPath *) sort,
											  path)
					 : GAP_REASON_SCAN;
	return gap_shuffle_path(root, request, sort,
							plain ? ((SortPath *) sort)->subpath
								  : all_rows(root, request, sort),
							path);
}

static GapReason
edit_order(PlannerInfo *root, const GapRequest *request, Path *original,
		   Path **path)
{
	Path *sort = IsA(original, ProjectionPath)
					 ? ((ProjectionPath *) original)->subpath
					 : original;
	GapReason reason = replace_sort(root, request, sort, path);

	if (*path != NULL)
		*path = with_costs_of(
			(Path *) create_projection_path(root, request->output, *path,
											original->pathtarget),
			original);
	return reason;
}

static GapReason
edit_window(PlannerInfo *root, const GapRequest *request, Path *original,
			Path **path)
{
	WindowAggPath *window;
	Path *sorted = NULL;
	GapReason reason;

	if (!IsA(original, WindowAggPath))
		return GAP_REASON_SHAPE;
	window = copy_path(original, sizeof(WindowAggPath));
	reason = replace_sort(root, request, window->subpath, &sorted);
	window->subpath = sorted;
	*path = sorted != NULL ? &window->path : NULL;
	return reason;
}

static GapReason
edit_distinct(PlannerInfo *root, const GapRequest *request, Path *original,
			  Path **path)
{
	GapUniquePath *unique;
	Path *sorted = NULL;
	GapReason reason;

	if (original->pathtype != T_Unique)
		return GAP_REASON_SHAPE;
	unique = copy_path(original, sizeof(GapUniquePath));
	reason = replace_sort(root, request, unique->subpath, &sorted);
	unique->subpath = sorted;
	*path = sorted != NULL ? &unique->path : NULL;
	return reason;
}

/* The node takes the place of the Agg's input, and of any partial Agg. */
static GapReason
edit_reservoir(PlannerInfo *root, const GapRequest *request, AggPath *original,
			   Path **path)
{
	AggPath *agg = copy_path(original, sizeof(AggPath));
	bool split = original->aggsplit != AGGSPLIT_SIMPLE;
	Path *input =
		split ? all_rows(root, request, &original->path) : original->subpath;
	GapReason reason;

	agg->aggsplit = AGGSPLIT_SIMPLE;
	if (request->group_columns == 0)
		reason = gap_shuffle_path(
			root, request, &original->path,
			split ? input : projected(root, request, input), &agg->subpath);
	else if (!has_target(request, input) ||
			 (split && !grouping_is_hashable(agg->groupClause)))
		reason = GAP_REASON_SCAN;
	else
	{
		if (split)
		{
			agg->aggstrategy = AGG_HASHED;
			agg->path.pathkeys = NIL;
		}
		reason = gap_reservoir_groups_path(root, request, input,
										   agg->aggstrategy == AGG_SORTED,
										   &agg->subpath);
	}
	*path = reason == GAP_OK ? &agg->path : NULL;
	return reason;
}

/* Leaves *path NULL if the original is to stay. */
static GapReason
edit_path(PlannerInfo *root, const GapRequest *request, Path *original,
		  Path **path)
{
	if (request->form == GAP_FORM_ORDER)
		return edit_order(root, request, original, path);
	if (request->form == GAP_FORM_WINDOW)
		return edit_window(root, request, original, path);
	if (request->form == GAP_FORM_DISTINCT)
		return edit_distinct(root, request, original, path);
	if (!IsA(original, AggPath))
		return GAP_REASON_SCAN;
	if (request->form == GAP_FORM_COUNT)
		return gap_count_path(root, request, (AggPath *) original, path);
	return edit_reservoir(root, request, (AggPath *) original, path);
}

GapReason
gap_serve_request(PlannerInfo *root, const GapRequest *request)
{
	RelOptInfo *output = request->output;
	GapReason result = GAP_OK;
	Path *likeliest;
	ListCell *cell;

	set_cheapest(output);
	likeliest = get_cheapest_fractional_path(output, root->tuple_fraction);
	foreach(cell, output->pathlist)
	{
		Path *path = NULL;
		GapReason reason = edit_path(root, request, lfirst(cell), &path);

		if (lfirst(cell) == likeliest)
			result = reason;
		if (path != NULL)
			lfirst(cell) = path;
	}
	set_cheapest(output);
	return result;
}
