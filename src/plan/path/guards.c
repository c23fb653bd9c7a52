/*
 * guards.c
 *		Builds a guard from an index path's own clauses and predicate.
 *
 * A guard raises no error on any row.  The server has put every row to a
 * partial index's predicate, and has computed the index's expressions for each
 * row that passed.  So the predicate must come first.  For the one exception,
 * see gap_guard_may_fail().
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "plan/path/guards.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "plan/util/failure.h"

/*
 * A test with no more than so many operators, array elements and words of
 * constants takes less time than reading the row's page.
 */
#define MOST_STEPS 64

/*
 * Inside an OR, an AND goes on to its next test after a NULL.  With IS TRUE it
 * stops at a predicate that is NULL, as a list of quals does.
 */
static Expr *
is_true(Expr *test)
{
	BooleanTest *result = makeNode(BooleanTest);

	result->arg = test;
	result->booltesttype = IS_TRUE;
	result->location = -1;
	return (Expr *) result;
}

static List *
tests_of_index(const IndexPath *path, bool within_or)
{
	List *tests = NIL;
	ListCell *cell;

	foreach(cell, path->indexinfo->indpred)
		tests =
			lappend(tests, within_or ? is_true(lfirst(cell)) : lfirst(cell));
	foreach(cell, path->indexclauses)
		tests = list_concat(
			tests,
			get_actual_clauses(lfirst_node(IndexClause, cell)->indexquals));

	/* PostgreSQL's recheck of an OR has the conditions as written. */
	foreach(cell, path->indexclauses)
		if (within_or && lfirst_node(IndexClause, cell)->lossy)
			tests =
				lappend(tests, lfirst_node(IndexClause, cell)->rinfo->clause);
	return tests;
}

/*
 * The tests that a scan's indexes stand for.  Those "for_proof" are never run,
 * so they do without IS TRUE, which would hinder predicate_implied_by().
 */
static List *
tests_of(Path *path, bool for_proof, bool within_or)
{
	List *tests = NIL;
	ListCell *cell;

	check_stack_depth();
	if (IsA(path, IndexPath))
		return tests_of_index((IndexPath *) path, within_or && !for_proof);
	if (IsA(path, BitmapHeapPath))
		return tests_of(((BitmapHeapPath *) path)->bitmapqual, for_proof,
						false);
	if (IsA(path, BitmapAndPath))
		foreach(cell, ((BitmapAndPath *) path)->bitmapquals)
			tests = list_concat(tests,
								tests_of(lfirst(cell), for_proof, within_or));
	if (!IsA(path, BitmapOrPath))
		return tests;

	foreach(cell, ((BitmapOrPath *) path)->bitmapquals)
		tests = lappend(tests, make_ands_explicit(
								   tests_of(lfirst(cell), for_proof, true)));
	return list_length(tests) > 1 ? list_make1(make_orclause(tests)) : tests;
}

/* A scan that takes its values from a join has no guard that we could use. */
List *
gap_guard_of(Path *scan)
{
	return scan->param_info == NULL ? tests_of(scan, false, false) : NIL;
}

static bool
lossy_clause_may_fail(const IndexClause *clause)
{
	Node *test = (Node *) clause->rinfo->clause;

	if (is_opclause(test))
		test = (Node *) castNode(OpExpr, test)->args;
	else if (is_funcclause(test))
		test = (Node *) castNode(FuncExpr, test)->args;
	return clause->lossy && gap_may_fail(test);
}

static bool
tree_may_fail(Path *tree, bool within_or)
{
	ListCell *cell;

	check_stack_depth();
	if (IsA(tree, IndexPath))
	{
		foreach(cell, ((IndexPath *) tree)->indexclauses)
			if (within_or && lossy_clause_may_fail(lfirst(cell)))
				return true;
		return false;
	}
	foreach(cell, gap_bitmap_arms(tree))
		if (tree_may_fail(lfirst(cell), within_or || IsA(tree, BitmapOrPath)))
			return true;
	return false;
}

/*
 * Within an OR, the guard has a condition that its index serves only in part.
 * PostgreSQL tests that before its filter on a page that it must recheck, and
 * in the filter's own order on any other.  No one order suits both.
 */
bool
gap_guard_may_fail(Path *scan)
{
	return scan->param_info == NULL && IsA(scan, BitmapHeapPath) &&
		   tree_may_fail(((BitmapHeapPath *) scan)->bitmapqual, false);
}

static bool
is_index_clause(Path *path, RestrictInfo *condition)
{
	ListCell *cell;

	if (IsA(path, IndexPath))
		return is_redundant_with_indexclauses(
			condition, ((IndexPath *) path)->indexclauses);
	if (IsA(path, BitmapHeapPath))
		return is_index_clause(((BitmapHeapPath *) path)->bitmapqual,
							   condition);
	if (IsA(path, BitmapAndPath))
		foreach(cell, ((BitmapAndPath *) path)->bitmapquals)
			if (is_index_clause(lfirst(cell), condition))
				return true;
	return false;
}

/* These are the rules by which PostgreSQL drops a condition from a filter. */
bool
gap_guard_implies(Path *scan, RestrictInfo *condition)
{
	List *tests;

	if (scan->param_info != NULL)
		return false;
	if (is_index_clause(scan, condition))
		return true;
	tests = tests_of(scan, true, false);
	return tests != NIL &&
		   (list_member(tests, condition->clause) ||
			(!contain_mutable_functions((Node *) condition->clause) &&
			 predicate_implied_by(list_make1(condition->clause), tests,
								  false)));
}

/* Only the server's own costs can be relied on. */
static bool
may_be_slow(Oid function, void *context pg_attribute_unused())
{
	HeapTuple tuple;
	bool slow;

	if (function >= FirstNormalObjectId)
		return true;
	tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	slow = ((Form_pg_proc) GETSTRUCT(tuple))->procost > 1;
	ReleaseSysCache(tuple);
	return slow;
}

/* Returns true once the steps have run out. */
static bool
count_steps(Node *node, void *context)
{
	int64 *steps = context;

	if (node == NULL)
		return false;
	if (IsA(node, SubPlan) || IsA(node, AlternativeSubPlan) ||
		check_functions_in_node(node, may_be_slow, NULL))
		return true;

	/* A long list of constants is hashed. */
	if (IsA(node, ScalarArrayOpExpr) &&
		OidIsValid(castNode(ScalarArrayOpExpr, node)->hashfuncid))
		return count_steps(linitial(((ScalarArrayOpExpr *) node)->args),
						   steps);

	/* An array that is made as the query runs may be of any length. */
	if (!IsA(node, List) && !IsA(node, Const) && !IsA(node, ArrayExpr) &&
		!IsA(node, CaseWhen) && type_is_array(exprType(node)) &&
		!contain_var_clause(node))
		return true;

	if (IsA(node, Const) && !castNode(Const, node)->constisnull)
	{
		Const *constant = (Const *) node;

		*steps +=
			(int64) datumGetSize(constant->constvalue, constant->constbyval,
								 constant->constlen) /
			8;
	}
	*steps += !IsA(node, List) && !IsA(node, Var) && !IsA(node, Const);
	return *steps > MOST_STEPS ||
		   expression_tree_walker(node, count_steps, steps);
}

bool
gap_suits_any_row(PlannerInfo *root, List *tests)
{
	int64 steps = 0;

	/* Only a leakproof test may go before row security. */
	if (root->qual_security_level > 0 && contain_leaked_vars((Node *) tests))
		return false;
	return !count_steps((Node *) tests, &steps);
}
