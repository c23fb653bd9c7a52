/*
 * subqueries.c
 *		Builds subqueries as the parser would, so that they can be deparsed.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_relation.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteManip.h"
#include "utils/lsyscache.h"

#include "plan/guard/subqueries.h"
#include "plan/util/compat.h"
#include "plan/util/levels.h"

#define CTE_NAME "gapsample_drawn"

/* CTEs are planned before all else, and each then gets its entry. */
bool
gap_is_cte(const PlannerInfo *root)
{
	return root->parent_root != NULL &&
		   list_length(root->parent_root->cte_plan_ids) <
			   list_length(root->parent_root->parse->cteList);
}

static void
add_column(Query *query, Expr *value, char *name)
{
	AttrNumber number = (AttrNumber) (list_length(query->targetList) + 1);

	query->targetList = lappend(query->targetList,
								makeTargetEntry(value, number, name, false));
}

void
gap_materialize(Query *level)
{
	CommonTableExpr *cte = makeNode(CommonTableExpr);
	RangeTblEntry *rte = makeNode(RangeTblEntry);
	Query *outer = gap_select_from(rte);
	Query *inner = copyObject(level);
	ListCell *cell;

	IncrementVarSublevelsUp((Node *) inner, 1, 1);
	foreach(cell, inner->targetList)
	{
		TargetEntry *column = lfirst_node(TargetEntry, cell);
		Var *value;

		if (column->resjunk)
			continue;
		value = makeVarFromTargetEntry(1, column);
		add_column(outer, (Expr *) value, column->resname);

		/* Its own names need not be distinct. */
		cte->ctecolnames = lappend(cte->ctecolnames,
								   makeString(psprintf("c%d", column->resno)));
		cte->ctecoltypes = lappend_oid(cte->ctecoltypes, value->vartype);
		cte->ctecoltypmods = lappend_int(cte->ctecoltypmods, value->vartypmod);
		cte->ctecolcollations =
			lappend_oid(cte->ctecolcollations, value->varcollid);
	}
	cte->ctename = CTE_NAME;
	cte->aliascolnames = copyObject(cte->ctecolnames);
	cte->ctematerialized = CTEMaterializeAlways;
	cte->ctequery = (Node *) inner;
	cte->cterefcount = 1;
	cte->location = -1;

	rte->rtekind = RTE_CTE;
	rte->ctename = CTE_NAME;
	rte->eref = makeAlias(CTE_NAME, copyObject(cte->ctecolnames));
	rte->coltypes = cte->ctecoltypes;
	rte->coltypmods = cte->ctecoltypmods;
	rte->colcollations = cte->ctecolcollations;
	rte->inFromCl = true;

	outer->cteList = list_make1(cte);
	*level = *outer;
}

Query *
gap_table_to_subquery(Query *level, Index rti)
{
	RangeTblEntry *table = rt_fetch(rti, level->rtable);
	Bitmapset *selected = gap_selected_columns(level, table);
	int lowest = bms_next_member(selected, -1);
	RangeTblEntry *item = makeNode(RangeTblEntry);
	Query *subquery = gap_select_from(table);
	ListCell *cell;

	if ((lowest >= 0 && lowest + FirstLowInvalidHeapAttributeNumber <= 0) ||
		table->securityQuals != NIL || get_parse_rowmark(level, rti) != NULL ||
		gap_is_correlated((Node *) table->tablesample))
		return NULL;

	/* A column that is not read keeps its place, and needs no privilege. */
	item->eref = makeAlias(table->eref->aliasname, NIL);
	foreach(cell, table->eref->colnames)
	{
		int number = foreach_current_index(cell) + 1;
		char *name = strVal(lfirst(cell));
		Expr *value = (Expr *) makeNullConst(INT4OID, -1, InvalidOid);

		if (bms_is_member(number - FirstLowInvalidHeapAttributeNumber,
						  selected))
		{
			Var *column =
				makeVar(1, (AttrNumber) number, InvalidOid, -1, InvalidOid, 0);

			get_atttypetypmodcoll(table->relid, column->varattno,
								  &column->vartype, &column->vartypmod,
								  &column->varcollid);
			value = (Expr *) column;
		}
		if (name[0] == '\0')
			name = psprintf("dropped column %d", number);
		add_column(subquery, value, name);
		item->eref->colnames = lappend(item->eref->colnames, makeString(name));
	}

	IncrementVarSublevelsUp((Node *) table->tablesample, 1, 0);
	subquery->hasSubLinks = checkExprHasSubLink((Node *) table->tablesample);
	item->rtekind = RTE_SUBQUERY;
	item->subquery = subquery;
	item->alias = makeAlias(table->eref->aliasname, NIL);
	item->inFromCl = table->inFromCl;
	lfirst(list_nth_cell(level->rtable, (int) rti - 1)) = item;
	gap_move_privileges(level, subquery, table);
	return subquery;
}
