/*
 * aggregate_space.c
 *		Tells the planner how large a group's reservoir will be.
 *
 * A hash aggregate takes in no more groups than it expects to have room for,
 * and those that it has taken in never spill.  The catalog can give only one
 * size for every k and every type.
 */
#include "postgres.h"

#include "access/table.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "storage/bufmgr.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "common/arguments.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"

/* In bytes.  The arrays grow by doubling, which the last two allow for. */
#define STATE_SIZE 384
#define CHUNK_HEADER_SIZE 16
#define SLOT_SIZE 14
#define HEAP_ENTRY_SIZE 24

/* A column's statistics count only the pointer to a value that is TOASTed. */
static double
toasted_bytes_per_row(Oid relid, double rows)
{
	Relation rel = table_open(relid, NoLock);
	double bytes = 0;

	if (OidIsValid(rel->rd_rel->reltoastrelid))
	{
		Relation toast =
			table_open(rel->rd_rel->reltoastrelid, AccessShareLock);

		bytes = (double) RelationGetNumberOfBlocks(toast) * BLCKSZ;
		table_close(toast, AccessShareLock);
	}
	table_close(rel, NoLock);
	return bytes / Max(rows, 1);
}

static double
column_width(PlannerInfo *root, const Var *var)
{
	RelOptInfo *rel = root->simple_rel_array[var->varno];
	double width = get_typavgwidth(var->vartype, var->vartypmod);
	double toasted = 0;

	if (rel == NULL || get_typlen(var->vartype) > 0)
		return width;
	if (rel->attr_widths[var->varattno - rel->min_attr] > 0)
		width = rel->attr_widths[var->varattno - rel->min_attr];

	for (int rti = 1; rti < root->simple_rel_array_size; rti++)
	{
		RelOptInfo *member = root->simple_rel_array[rti];

		if (member != NULL && member->rtekind == RTE_RELATION &&
			(member == rel ||
			 bms_equal(member->top_parent_relids, rel->relids)))
			toasted =
				Max(toasted,
					toasted_bytes_per_row(planner_rt_fetch(rti, root)->relid,
										  member->tuples));
	}
	return width + toasted;
}

typedef struct Width
{
	PlannerInfo *root;
	double bytes;
} Width;

/* We take a computed value to be as wide as all that it is made from. */
static bool
add_widths(Node *node, void *context)
{
	Width *width = context;

	if (node == NULL)
		return false;
	if (IsA(node, Var))
		width->bytes += column_width(width->root, (Var *) node);
	else if (IsA(node, Const) && !castNode(Const, node)->constisnull)
	{
		Const *constant = (Const *) node;

		width->bytes += (double) datumGetSize(
			constant->constvalue, constant->constbyval, constant->constlen);
	}
	return expression_tree_walker(node, add_widths, context);
}

/* The memory that a kept value takes outside its slot. */
static double
value_size(PlannerInfo *root, const GapCall *call, Node *value)
{
	Oid type = exprType(value);
	Width width = {root, 0};
	double allocated = 8;

	if (call->kind == GAP_CALL_MERGE && type_is_array(type))
		type = get_element_type(type);
	else if (get_typlen(type) < 0)
		add_widths(value, &width);
	if (get_typbyval(type))
		return 0;

	width.bytes = Max(width.bytes, get_typavgwidth(type, -1));
	while (allocated < width.bytes)
		allocated *= 2;
	return allocated + CHUNK_HEADER_SIZE;
}

static void
estimate_space(PlannerInfo *root, AggTransInfo *aggregate)
{
	const GapCall *call = gap_function_call(aggregate->transfn_oid);
	List *args = get_tlist_exprs(aggregate->args, false);
	double each = SLOT_SIZE;
	double space;
	Datum k;

	if (call == NULL || call->kind == GAP_CALL_COUNT ||
		!gap_estimate_argument(root, args, call->k_position, &k))
		return;
	if (call->kind != GAP_CALL_RESERVOIR && call->kind != GAP_CALL_MERGE)
		each += HEAP_ENTRY_SIZE;
	each += value_size(root, call, linitial(args));
	space = STATE_SIZE + each * Max(0, (double) DatumGetInt64(k));
	aggregate->aggtransspace = (int32) Min(space, PG_INT32_MAX);
}

/*
 * The support function of the transition functions.  The planner asks for
 * their cost just before it adds up their space.  In a connection's first
 * query, that is also what loads the library.
 */
PG_FUNCTION_INFO_V1(reservoir_support);
Datum
reservoir_support(PG_FUNCTION_ARGS)
{
	SupportRequestCost *request = (SupportRequestCost *) PG_GETARG_POINTER(0);
	ListCell *cell;

	if (!IsA(request, SupportRequestCost) || request->root == NULL ||
		request->root->simple_rel_array == NULL)
		PG_RETURN_POINTER(NULL);
	foreach(cell, request->root->aggtransinfos)
		estimate_space(request->root, lfirst(cell));

	/* join_order.c does this too, but may have been loaded too late. */
	gap_forbid_early_aggregation(request->root);
	PG_RETURN_POINTER(NULL);
}
