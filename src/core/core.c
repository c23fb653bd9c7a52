/*
 * core.c
 *		One-time set-up of the sampling algorithms.
 */
#include <stddef.h>

#include "core/core.h"
#include "core/exponential.h"

static void (*host_interrupt_hook)(void);

void
gs_core_init(void (*interrupt_hook)(void))
{
	host_interrupt_hook = interrupt_hook;
	gs_exponential_build_layers();
}

void
gs_call_interrupt_hook(void)
{
	if (host_interrupt_hook != NULL)
		host_interrupt_hook();
}
