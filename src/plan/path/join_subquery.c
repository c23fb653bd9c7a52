/*
 * join_subquery.c
 *		Makes a subquery LATERAL, so that it works on one candidate's rows.
 *
 * Its first paths are of no use here.  They can be made into a plan only once,
 * and the two plans take turns, so they cannot share parameters.  The second
 * plan gets a range table entry of its own, and a GapOnce above it passes its
 * columns off as the original's.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"

#include "plan/path/join_subquery.h"
#include "plan/path/pushed_clauses.h"
#include "plan/util/compat.h"
#include "plan/util/levels.h"
#include "plan/util/wrapper.h"
#include "scan/node/nodes.h"

static bool
has_placeholder(Node *node, void *context)
{
	return node != NULL &&
		   (IsA(node, PlaceHolderVar) ||
			expression_tree_walker(node, has_placeholder, context));
}

/* A search of the join tree for the conditions on one relation alone. */
typedef struct Search
{
	PlannerInfo *root;
	const RelOptInfo *rel;
	List *found; /* those that the planner applies to the relation's rows */
	bool unsure; /* is there one in a place that we do not understand? */
} Search;

static List *
conditions_on(const Search *search, Node *quals)
{
	List *conditions = NIL;
	ListCell *cell;

	foreach(cell, (List *) quals)
		if (bms_equal(pull_varnos(search->root, lfirst(cell)),
					  search->rel->relids) &&
			!contain_subplans(lfirst(cell)))
			conditions = lappend(conditions, lfirst(cell));
	return conditions;
}

/*
 * The planner has moved some of the relation's conditions into the first plan,
 * and forgotten them.  This finds them again in the joins above the relation.
 * It returns true if the item holds the relation, and not on the nullable side
 * of an outer join: a condition above the item then reaches the relation.
 */
static bool
find_conditions(Search *search, Node *item)
{
	bool reaches = false;
	bool applies;
	Node *quals;
	ListCell *cell;

	check_stack_depth();
	if (IsA(item, RangeTblRef))
		return ((RangeTblRef *) item)->rtindex == (int) search->rel->relid;
	if (IsA(item, FromExpr))
	{
		foreach(cell, ((FromExpr *) item)->fromlist)
			reaches |= find_conditions(search, lfirst(cell));
		quals = ((FromExpr *) item)->quals;
		applies = reaches;
	}
	else
	{
		JoinExpr *join = castNode(JoinExpr, item);
		bool outer = IS_OUTER_JOIN(join->jointype);
		bool left = find_conditions(search, join->larg);
		bool right = find_conditions(search, join->rarg);

		reaches = left || (right && !outer);
		quals = join->quals;
		applies = right || (left && !outer);
	}

	/* A LATERAL subquery that was flattened can have such a condition too. */
	if (applies)
		search->found =
			list_concat(search->found, conditions_on(search, quals));
	else if (!bms_overlap(gap_jointree_relids(item), search->rel->relids))
		search->unsure |= conditions_on(search, quals) != NIL;
	return reaches;
}

/* May the planner have deduced a condition that is not among these? */
static bool
has_deduced_condition(PlannerInfo *root, const RelOptInfo *rel, List *written)
{
	ListCell *cell;

	foreach(cell, root->eq_classes)
	{
		EquivalenceClass *class = lfirst(cell);
		int members = 0;
		ListCell *item;

		foreach(item, class->ec_members)
			members += bms_equal(
				((EquivalenceMember *) lfirst(item))->em_relids, rel->relids);
		if (members > 0 && members + class->ec_has_const > 1 &&
			!(list_length(class->ec_members) == 2 &&
			  list_length(class->ec_sources) == 1 &&
			  list_member(
				  written,
				  linitial_node(RestrictInfo, class->ec_sources)->clause)))
			return true;
	}
	return false;
}

typedef struct Renaming
{
	int from;
	int to;
	Index others_up; /* is added to the level of any other Var */
} Renaming;

static Node *
rename_columns(Node *node, void *context)
{
	Renaming *renaming = context;
	Var *column;

	if (node == NULL)
		return NULL;
	if (!IsA(node, Var))
		return expression_tree_mutator(node, rename_columns, context);
	column = copyObject((Var *) node);
	if (column->varno == renaming->from)
		column->varnosyn = column->varno = renaming->to;
	else
		column->varlevelsup += renaming->others_up;
	return (Node *) column;
}

/* SELECT the columns that are needed FROM the subquery WHERE these hold. */
static Query *
wrap_subquery(PlannerInfo *root, const RelOptInfo *rel, List *needed,
			  List *conditions)
{
	RangeTblEntry *rte = copyObject(planner_rt_fetch(rel->relid, root));
	Renaming renaming = {(int) rel->relid, 1, 1};
	Query *query = gap_select_from(rte);
	Bitmapset *used = NULL;
	ListCell *cell;

	IncrementVarSublevelsUp((Node *) rte->subquery, 1, 1);
	rte->lateral = false;
	gap_forget_privileges(rte);
	query->jointree->quals =
		rename_columns((Node *) make_ands_explicit(conditions), &renaming);

	pull_varattnos((Node *) needed, rel->relid, &used);
	foreach(cell, rte->subquery->targetList)
	{
		TargetEntry *entry = lfirst_node(TargetEntry, cell);
		Var *column = makeVarFromTargetEntry(1, entry);
		Expr *value = (Expr *) column;

		if (entry->resjunk)
			continue;
		if (!bms_is_member(entry->resno - FirstLowInvalidHeapAttributeNumber,
						   used) &&
			!bms_is_member(-FirstLowInvalidHeapAttributeNumber, used))
			value = (Expr *) makeNullConst(column->vartype, column->vartypmod,
										   column->varcollid);
		query->targetList =
			lappend(query->targetList, makeTargetEntry(value, entry->resno,
													   entry->resname, false));
	}
	return query;
}

/* The planner draws a condition on one relation from such a join clause. */
static bool
has_movable_or(RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->joininfo)
		if (restriction_is_or_clause(lfirst(cell)) &&
			join_clause_is_movable_to(lfirst(cell), rel))
			return true;
	return false;
}

/* The finished plan finds a subquery's PlannerInfo by its entry's index. */
static int
add_range_table_entry(PlannerInfo *root, const RelOptInfo *rel, Query *query)
{
	RangeTblEntry *rte = makeNode(RangeTblEntry);
	RelOptInfo *listed = gap_copy_rel(rel);
	int rti = list_length(root->parse->rtable) + 1;

	*rte = *planner_rt_fetch(rel->relid, root);
	rte->subquery = query;
	listed->relid = rti;
	listed->relids = bms_make_singleton(rti);
	root->parse->rtable = lappend(root->parse->rtable, rte);
	expand_planner_arrays(root, 1);
	root->simple_rte_array[rti] = rte;
	root->simple_rel_array[rti] = listed;
	return rti;
}

static Plan *
plan_stand_in(PlannerInfo *root pg_attribute_unused(), RelOptInfo *rel,
			  CustomPath *path, List *tlist,
			  List *clauses pg_attribute_unused(), List *children)
{
	Renaming renaming = {(int) rel->relid,
						 intVal(linitial(path->custom_private)), 0};

	for (Plan *plan = linitial(children); plan != NULL; plan = plan->lefttree)
	{
		plan->targetlist =
			(List *) rename_columns((Node *) plan->targetlist, &renaming);
		plan->qual = (List *) rename_columns((Node *) plan->qual, &renaming);
		if (IsA(plan, SubqueryScan))
			((Scan *) plan)->scanrelid = renaming.to;
	}
	return &gap_wrapper_plan(rel, tlist, children, &gap_once_methods)
				->scan.plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = GAP_ONCE_NAME,
	.PlanCustomPath = plan_stand_in,
};

RelOptInfo *
gap_replan_subquery(PlannerInfo *root, RelOptInfo *original, Relids outer)
{
	RelOptInfo *rel = gap_copy_rel(original);
	List *needed =
		list_make2(rel->reltarget->exprs,
				   extract_actual_clauses(rel->baserestrictinfo, false));
	bool lateral = !bms_is_empty(rel->lateral_relids);
	Search search = {.root = root, .rel = rel};
	List *conditions;
	ParamPathInfo *joined;
	Query *query;
	Path *path;
	ListCell *cell;

	find_conditions(&search, (Node *) root->parse->jointree);
	conditions = search.found;
	if (search.unsure || has_placeholder((Node *) conditions, NULL) ||
		has_deduced_condition(root, rel, conditions) ||
		has_movable_or(original))
		return NULL;

	outer = lateral ? rel->lateral_relids : outer;
	joined = get_baserel_parampathinfo(root, rel, outer);
	foreach(cell, joined->ppi_clauses)
	{
		RestrictInfo *clause = lfirst_node(RestrictInfo, cell);

		needed = lappend(needed, clause->clause);
		if (!lateral && clause->mergeopfamilies != NIL &&
			!has_placeholder((Node *) clause->clause, NULL) &&
			!contain_subplans((Node *) clause->clause))
			conditions = lappend(conditions, clause->clause);
	}

	query = wrap_subquery(root, rel, needed, conditions);
	rel->subroot = gap_plan_subquery(root, query);
	rel->subplan_params = root->plan_params;
	root->plan_params = NIL;
	if (!lateral && !gap_pushed_clauses_are_safe(rel))
		return NULL;

	path = gap_subquery_scan_path(
		root, rel,
		fetch_upper_rel(rel->subroot, UPPERREL_FINAL, NULL)
			->cheapest_total_path,
		outer);
	path = gap_wrapper_path(rel, path, &path_methods);
	((CustomPath *) path)->custom_private =
		list_make1(makeInteger(add_range_table_entry(root, rel, query)));
	rel->pathlist = list_make1(path);
	set_cheapest(rel);
	return rel;
}
