/*
 * core.c
 *		Lets the host cancel a long loop.
 */
#include <stddef.h>

#include "core/core.h"

static void (*host_interrupt_hook)(void);

void
gs_set_interrupt_hook(void (*interrupt_hook)(void))
{
	host_interrupt_hook = interrupt_hook;
}

void
gs_call_interrupt_hook(void)
{
	if (host_interrupt_hook != NULL)
		host_interrupt_hook();
}
