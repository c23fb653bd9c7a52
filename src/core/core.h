/*
 * core.h
 *		What all the sampling algorithms share.
 *
 * The files in this directory are plain C.  They include no PostgreSQL header
 * and allocate nothing, so they can be tested and timed without a server.
 *
 * The rows a seed gives are part of the interface.  Changing a constant here,
 * the order of two draws, or the order of floating-point operations changes
 * those rows.
 */
#ifndef GS_CORE_H
#define GS_CORE_H

#include <stdbool.h>
#include <stdint.h>

#define gs_likely(x) __builtin_expect((x) != 0, 1)
#define gs_unlikely(x) __builtin_expect((x) != 0, 0)

/* For the few functions that cost less than a call to them would. */
#define gs_always_inline inline __attribute__((always_inline))

/*
 * Long loops call interrupt_hook, unless it is NULL.  The hook may leave by
 * longjmp, as the core holds no resources.
 */
extern void gs_set_interrupt_hook(void (*interrupt_hook)(void));

extern void gs_call_interrupt_hook(void);

/* Lets the host cancel a loop whose counter moves by one at each turn. */
static inline void
gs_poll(uint64_t counter)
{
	if (gs_unlikely((counter & 0xFFFF) == 0xFFFF))
		gs_call_interrupt_hook();
}

#endif /* GS_CORE_H */
