/*
 * numeric_value.c
 *		Reads the digits of a numeric.
 *
 * PostgreSQL's cast prints the number and parses the text, which takes longer
 * than all else that a sampled row costs.  Its headers do not describe a
 * numeric's bytes, but these are on disk, and so stay the same from version to
 * version.  We read only the usual, short form, and leave the rest to the
 * cast.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/builtins.h"

#include "agg/numeric_value.h"
#include "common/compat.h"

/* A 16-bit header is followed by 16-bit digits, the most significant first. */
#define FORM_MASK 0xC000
#define SHORT_FORM 0x8000
#define NEGATIVE 0x2000
#define WEIGHT_SIGN 0x0040 /* the weight is the first digit's exponent */
#define WEIGHT_MASK 0x003F
#define BASE 10000.0

/* So many digits hold at least the 17 decimal ones that a double can use. */
#define MAX_DIGITS 5

/* The bytes need not be aligned. */
static inline uint16
read_word(const char *bytes, int index)
{
	uint16 word;

	memcpy(&word, bytes + index * sizeof(word), sizeof(word));
	return word;
}

double
gap_numeric_value(Datum numeric)
{
	const struct varlena *packed = PG_DETOAST_DATUM_PACKED(numeric);
	const char *bytes = VARDATA_ANY(packed);
	uint16 header = read_word(bytes, 0);
	int digits = (int) (VARSIZE_ANY_EXHDR(packed) / sizeof(uint16)) - 1;
	int exponent;
	double value = 0;
	double scale = 1;

	if (unlikely((header & FORM_MASK) != SHORT_FORM))
		return DatumGetFloat8(
			DirectFunctionCall1(numeric_float8_no_overflow, numeric));

	digits = Min(digits, MAX_DIGITS);
	for (int i = 1; i <= digits; i++)
		value = value * BASE + read_word(bytes, i);
	exponent = (header & WEIGHT_MASK) - (header & WEIGHT_SIGN) - (digits - 1);
	for (int i = abs(exponent); i > 0; i--)
		scale *= BASE;
	value = exponent < 0 ? value / scale : value * scale;
	return (header & NEGATIVE) != 0 ? -value : value;
}
