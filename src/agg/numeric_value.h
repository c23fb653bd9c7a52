/*
 * numeric_value.h
 *		Turns a numeric into a double quickly.
 */
#ifndef GAP_NUMERIC_VALUE_H
#define GAP_NUMERIC_VALUE_H

/* Good to a few units in the last place.  Too large a value is infinite. */
extern double gap_numeric_value(Datum numeric);

#endif /* GAP_NUMERIC_VALUE_H */
