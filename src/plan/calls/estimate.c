/*
 * estimate.c
 *		Replaces gap_estimate and gap_margin with aggregates over the sample.
 *
 * Over a table t that is sampled at the fraction p,
 *
 *		gap_estimate(sum(x) / count(*))
 *
 * becomes
 *
 *		gap_scale_up(sum(x), p) / gap_scale_up(count(*), p)
 *
 * So the sums are PostgreSQL's own, with its rules for NULL, NaN and
 * overflow.  For gap_margin, each term also gets an expression for the sketch
 * of its error (see core/sketch.h).  That of sum(x) is
 *
 *		gap_scale_up(gap_sketch(x, gap_unit(t.tableoid, t.ctid, ...)), p)
 *
 * and gap_sketch_apply() carries sketches through the arithmetic.  The planner
 * computes equal aggregates once, however many calls ask for them.
 *
 * This is a support function's work, so it needs no hook, and stored views
 * keep the user's own SQL.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/sysattr.h"
#include "catalog/namespace.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "parser/parse_coerce.h"
#include "parser/parse_oper.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "plan/calls/estimate_source.h"
#include "plan/calls/estimate_terms.h"

typedef struct Expansion
{
	Oid schema; /* the extension's */
	GapEstimateSource source;
} Expansion;

/* These may share nodes with others.  The finished tree is copied. */
typedef struct Estimate
{
	Expr *value;  /* a numeric, or a float8 if any operand is a float */
	Expr *sketch; /* a bytea, which is NULL for a fixed value */
} Estimate;

static Oid
type_of(const Expr *value)
{
	return exprType((const Node *) value);
}

static Expr *
cast(Expr *value, Oid type)
{
	return (Expr *) coerce_to_target_type(NULL, (Node *) value, type_of(value),
										  type, -1, COERCION_EXPLICIT,
										  COERCE_EXPLICIT_CAST, -1);
}

static Expr *
null_of(Oid type)
{
	return (Expr *) makeNullConst(type, -1, InvalidOid);
}

static Expr *
constant(Oid type, Datum value)
{
	return (Expr *) makeConst(type, -1, InvalidOid, get_typlen(type), value,
							  false, get_typbyval(type));
}

/* To a type whose division does not round, and in which nothing is lost. */
static Expr *
widen(Expr *value)
{
	Oid type = getBaseType(type_of(value));

	return cast(value, type == FLOAT4OID || type == FLOAT8OID ? FLOAT8OID
															  : NUMERICOID);
}

/*
 * COALESCE(value, NULL), which equals no grouping key, as those are
 * simplified. A cast of the bare value might equal the key of another grouping
 * set, and would then be NULL.
 */
static Expr *
hide_from_grouping(Expr *value)
{
	CoalesceExpr *result = makeNode(CoalesceExpr);

	result->coalescetype = type_of(value);
	result->args = list_make2(value, null_of(type_of(value)));
	result->location = -1;
	return IsA(value, Const) ? value : (Expr *) result;
}

static void
match_types(Expr **left, Expr **right)
{
	if (type_of(*left) == type_of(*right))
		return;
	*left = cast(*left, FLOAT8OID);
	*right = cast(*right, FLOAT8OID);
}

/* PostgreSQL's operator of this name, for operands of one type. */
static Expr *
apply(char operation, Expr *left, Expr *right)
{
	List *name = list_make2(makeString("pg_catalog"),
							makeString(psprintf("%c", operation)));
	Oid opno = OpernameGetOprid(
		name, left != NULL ? type_of(left) : InvalidOid, type_of(right));
	OpExpr *result = (OpExpr *) make_opclause(
		opno, get_op_rettype(opno), false, left != NULL ? left : right,
		left != NULL ? right : NULL, InvalidOid, InvalidOid);

	set_opfuncid(result);
	return (Expr *) result;
}

static Expr *
is_not_null(Expr *value)
{
	NullTest *test = makeNode(NullTest);

	test->arg = value;
	test->nulltesttype = IS_NOT_NULL;
	test->location = -1;
	return (Expr *) test;
}

/* Only an exact match in our own schema, whatever the search_path. */
static Oid
own_function(const Expansion *expansion, const char *name, List *args)
{
	Oid types[FUNC_MAX_ARGS];
	Oid function;
	ListCell *cell;

	foreach(cell, args)
		types[foreach_current_index(cell)] = type_of(lfirst(cell));
	function = GetSysCacheOid3(
		PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
		PointerGetDatum(buildoidvector(types, list_length(args))),
		ObjectIdGetDatum(expansion->schema));
	if (!OidIsValid(function))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("function \"%s\" is missing from the schema of "
					   "extension \"gapsample\"",
					   name));
	return function;
}

static Expr *
call(const Expansion *expansion, const char *name, List *args)
{
	Oid function = own_function(expansion, name, args);

	return (Expr *) makeFuncExpr(function, get_func_rettype(function), args,
								 InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
}

static Expr *
scale_up(const Expansion *expansion, Expr *total)
{
	return call(expansion, "gap_scale_up",
				list_make2(total, expansion->source.fraction));
}

/*
 * With one seed, SYSTEM and BERNOULLI pick the same positions in every
 * partition.  Those rows are one unit, so the table is then left out.
 */
static Expr *
unit_of_row(const Expansion *expansion)
{
	const GapEstimateSource *source = &expansion->source;
	Expr *table =
		source->aligned
			? constant(OIDOID, ObjectIdGetDatum(InvalidOid))
			: (Expr *) makeVar((int) source->rti, TableOidAttributeNumber,
							   OIDOID, -1, InvalidOid, 0);
	Var *ctid = makeVar((int) source->rti, SelfItemPointerAttributeNumber,
						TIDOID, -1, InvalidOid, 0);

	return call(expansion, "gap_unit",
				list_make4(table, ctid,
						   constant(INT4OID, Int32GetDatum(source->scheme)),
						   source->fraction));
}

/* gap_sketch(value, unit) FILTER (WHERE filter) */
static Expr *
sketch_of(const Expansion *expansion, Expr *value, Expr *filter)
{
	Aggref *sketch = makeNode(Aggref);
	Expr *unit = unit_of_row(expansion);

	sketch->aggfnoid =
		own_function(expansion, "gap_sketch", list_make2(value, unit));
	sketch->aggtype = BYTEAOID;
	sketch->aggargtypes = list_make2_oid(type_of(value), INT8OID);
	sketch->args = list_make2(makeTargetEntry(value, 1, NULL, false),
							  makeTargetEntry(unit, 2, NULL, false));
	sketch->aggfilter = filter;
	sketch->aggkind = AGGKIND_NORMAL;
	sketch->aggsplit = AGGSPLIT_SIMPLE;
	sketch->aggno = sketch->aggtransno = -1;
	sketch->location = -1;
	return (Expr *) sketch;
}

static Expr *
argument_of(const Aggref *aggregate)
{
	return linitial_node(TargetEntry, aggregate->args)->expr;
}

static Expr *
sum_sketch(const Expansion *expansion, const Aggref *aggregate)
{
	Expr *value = argument_of(aggregate);
	Oid type =
		getBaseType(type_of(value)) == NUMERICOID ? NUMERICOID : FLOAT8OID;

	return sketch_of(expansion, cast(value, type), aggregate->aggfilter);
}

static Expr *
count_sketch(const Expansion *expansion, const Aggref *aggregate)
{
	Node *filter = (Node *) aggregate->aggfilter;

	if (!aggregate->aggstar)
		filter = make_and_qual(filter,
							   (Node *) is_not_null(argument_of(aggregate)));
	return sketch_of(expansion, constant(FLOAT8OID, Float8GetDatum(1)),
					 (Expr *) filter);
}

/* Only a product or a ratio needs its operands' values. */
static Expr *
apply_to_sketches(const Expansion *expansion, char operation, Estimate left,
				  Estimate right)
{
	bool linear = operation == '+' || operation == '-';

	return call(
		expansion, "gap_sketch_apply",
		list_make5(constant(CHAROID, CharGetDatum(operation)),
				   linear ? null_of(FLOAT8OID) : cast(left.value, FLOAT8OID),
				   left.sketch,
				   linear ? null_of(FLOAT8OID) : cast(right.value, FLOAT8OID),
				   right.sketch));
}

/*
 * The first operand's sketch counts even if its value is NULL, so that a mean
 * of no rows still gives a NULL margin.
 */
static Estimate
coalesce(const Expansion *expansion, Estimate first, Estimate second)
{
	CoalesceExpr *value = makeNode(CoalesceExpr);
	CaseExpr *sketch = makeNode(CaseExpr);
	CaseWhen *when = makeNode(CaseWhen);

	value->coalescetype = type_of(first.value);
	value->args = list_make2(first.value, second.value);
	when->expr = is_not_null(first.value);
	when->result = null_of(BYTEAOID);
	sketch->casetype = BYTEAOID;
	sketch->args = list_make1(when);
	sketch->defresult = second.sketch;
	value->location = when->location = sketch->location = -1;
	second.sketch = (Expr *) sketch;
	return (Estimate){(Expr *) value,
					  apply_to_sketches(expansion, '+', first, second)};
}

static Estimate
combine(const Expansion *expansion, GapTerm term, Estimate left,
		Estimate right)
{
	NullIfExpr *nullif;

	match_types(&left.value, &right.value);
	if (term.kind == GAP_TERM_COALESCE)
		return coalesce(expansion, left, right);
	if (term.kind == GAP_TERM_ARITHMETIC)
		return (Estimate){
			apply(term.operation, left.value, right.value),
			apply_to_sketches(expansion, term.operation, left, right)};

	/* As in the parser, this is an equality under another tag. */
	nullif = (NullIfExpr *) apply('=', left.value, right.value);
	NodeSetTag(nullif, T_NullIfExpr);
	nullif->opresulttype = type_of(left.value);
	return (Estimate){(Expr *) nullif, left.sketch};
}

static Estimate
expand(const Expansion *expansion, Expr *expression)
{
	const Aggref *aggregate = (const Aggref *) expression;
	GapTerm term = gap_read_term(expression);
	Estimate result;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (term.kind)
	{
		case GAP_TERM_FIXED:
			return (Estimate){widen(hide_from_grouping(expression)),
							  null_of(BYTEAOID)};
		case GAP_TERM_COUNT:
			return (Estimate){
				scale_up(expansion, widen(expression)),
				scale_up(expansion, count_sketch(expansion, aggregate))};
		case GAP_TERM_SUM:
			return (Estimate){
				scale_up(expansion, widen(expression)),
				scale_up(expansion, sum_sketch(expansion, aggregate))};
		case GAP_TERM_AVG:
			return (Estimate){
				widen(expression),
				call(expansion, "gap_sketch_mean",
					 list_make2(sum_sketch(expansion, aggregate),
								count_sketch(expansion, aggregate)))};
		default:
			break;
	}

	result = expand(expansion, linitial(term.operands));
	if (term.kind == GAP_TERM_NEGATION)
		return (Estimate){
			apply('-', NULL, result.value),
			apply_to_sketches(expansion, '-',
							  (Estimate){NULL, null_of(BYTEAOID)}, result)};
	for (int i = 1; i < list_length(term.operands); i++)
		result = combine(expansion, term, result,
						 expand(expansion, list_nth(term.operands, i)));
	return result;
}

/* The support function of both.  Only gap_margin has a second argument. */
PG_FUNCTION_INFO_V1(gap_estimate_support);
Datum
gap_estimate_support(PG_FUNCTION_ARGS)
{
	SupportRequestSimplify *request =
		(SupportRequestSimplify *) PG_GETARG_POINTER(0);
	Expansion expansion;
	Estimate estimate;
	Expr *result;
	List *args;

	/* Outside a query, the call stays, and raises an error when it is run. */
	if (!IsA(request, SupportRequestSimplify) || request->root == NULL ||
		request->root->parse == NULL || request->root->parse->jointree == NULL)
		PG_RETURN_POINTER(NULL);

	args = request->fcall->args;
	expansion.schema = get_func_namespace(request->fcall->funcid);
	expansion.source = gap_estimate_source(request->root, request->fcall);
	gap_check_estimated(linitial(args));
	estimate = expand(&expansion, linitial(args));

	result = cast(estimate.value, FLOAT8OID);
	if (list_length(args) > 1)
		result =
			call(&expansion, "gap_sketch_margin",
				 list_make4(result, estimate.sketch, expansion.source.fraction,
							cast(lsecond(args), FLOAT8OID)));
	PG_RETURN_POINTER(copyObject(result));
}
