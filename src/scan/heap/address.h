/*
 * address.h
 *		Where a row may lie, in one number that sorts in table order.
 *
 * From the top, the bits are: 16 for which of a node's tables it is in, 32 for
 * the page, 15 for the slot, and one that is set if the row may fail the
 * conditions of the index that gave the address.
 */
#ifndef GAP_ADDRESS_H
#define GAP_ADDRESS_H

#include "storage/block.h"
#include "storage/off.h"

typedef uint64 GapAddress;

#define GAP_MOST_TABLES PG_UINT16_MAX

static inline GapAddress
gap_address(BlockNumber page, OffsetNumber offset, bool recheck)
{
	return (uint64) page << 16 | (uint64) offset << 1 | recheck;
}

static inline GapAddress
gap_address_in(int table, GapAddress address)
{
	return (uint64) table << 48 | address;
}

/* This offset stands for a whole page, as when a bitmap is lossy. */
#define GAP_WHOLE_PAGE InvalidOffsetNumber

#define gap_address_table(address) ((int) ((address) >> 48))
#define gap_address_page(address) ((BlockNumber) ((address) >> 16))
#define gap_address_offset(address) ((OffsetNumber) ((uint16) (address) >> 1))
#define gap_address_needs_recheck(address) (((address) &1) != 0)

#endif /* GAP_ADDRESS_H */
