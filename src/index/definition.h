/*
 * definition.h
 *		What the catalogs say about a gapsample index.
 */
#ifndef GAP_DEFINITION_H
#define GAP_DEFINITION_H

#include "utils/relcache.h"

/* Is it a valid index of our access method?  Takes no lock. */
extern bool gap_is_valid_index(Oid relid);

/* Has the table such an index, whether or not it may be used? */
extern bool gap_has_valid_index(Relation table);

/* Raises an error if the table cannot have one. */
extern void gap_check_indexed_table(Relation table);

/* For any relation that this command has just entered in the catalogs. */
extern void gap_check_new_relation(Oid relid);

#endif /* GAP_DEFINITION_H */
