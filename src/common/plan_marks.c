/*
 * plan_marks.c
 *		Stores each mark as a PlanInvalItem.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/inval.h"
#include "utils/syscache.h"

#include "common/plan_marks.h"

/* No catalog cache has these numbers, so the server passes the items over. */
#define DECISION_CACHE (-0x676170)
#define SKIPPING_CACHE (-0x676171)

/*
 * The settings pose as a function with this hash value.  If a real function
 * has it too, some plan is made once more than it had to be.
 */
#define SETTINGS_HASH 0x67617073

static bool
has_mark(List *items, int cache, uint32 value)
{
	ListCell *cell;

	foreach(cell, items)
	{
		PlanInvalItem *item = lfirst_node(PlanInvalItem, cell);

		if (item->cacheId == cache && item->hashValue == value)
			return true;
	}
	return false;
}

static void
add_mark(PlannerInfo *root, int cache, uint32 value)
{
	PlanInvalItem *item;

	if (has_mark(root->glob->invalItems, cache, value))
		return;
	item = makeNode(PlanInvalItem);
	item->cacheId = cache;
	item->hashValue = value;
	root->glob->invalItems = lappend(root->glob->invalItems, item);
}

void
gap_mark_decision(PlannerInfo *root, GapReason reason)
{
	if (reason == GAP_NOT_ASKED)
		return;
	add_mark(root, DECISION_CACHE, reason);
	gap_mark_dependence_on_settings(root);
}

void
gap_mark_skipping(PlannerInfo *root)
{
	add_mark(root, SKIPPING_CACHE, 0);
}

bool
gap_is_marked_skipping(const PlannedStmt *statement)
{
	return has_mark(statement->invalItems, SKIPPING_CACHE, 0);
}

bool
gap_has_decisions(const PlannedStmt *statement)
{
	ListCell *cell;

	foreach(cell, statement->invalItems)
		if (lfirst_node(PlanInvalItem, cell)->cacheId == DECISION_CACHE)
			return true;
	return false;
}

List *
gap_marked_refusals(const PlannedStmt *statement)
{
	List *refusals = NIL;
	ListCell *cell;

	foreach(cell, statement->invalItems)
	{
		PlanInvalItem *item = lfirst_node(PlanInvalItem, cell);

		if (item->cacheId == DECISION_CACHE && item->hashValue != GAP_OK)
			refusals = lappend_int(refusals, (int) item->hashValue);
	}
	return refusals;
}

/* Nothing tells us of a change of isolation level, so it is noticed late. */
void
gap_review_decisions(const PlannedStmt *statement)
{
	if (has_mark(statement->invalItems, DECISION_CACHE,
				 GAP_REASON_SERIALIZABLE) &&
		!IsolationIsSerializable())
		gap_invalidate_marked_plans();
}

void
gap_mark_dependence_on_settings(PlannerInfo *root)
{
	add_mark(root, PROCOID, SETTINGS_HASH);
}

/*
 * ResetPlanCache() would do, but then SET LOCAL in each transaction would have
 * all of a connection's prepared statements planned again each time.
 */
void
gap_invalidate_marked_plans(void)
{
	CallSyscacheCallbacks(PROCOID, SETTINGS_HASH);
}
