/*
 * Which code runs soonest after a point of the program: shortest paths through the control flow,
 * into calls and back to callers. Of a field's many readers, the next to run is the likeliest to
 * see what was written.
 */
#ifndef DIRECT_SCHEDULE_H
#define DIRECT_SCHEDULE_H

#include "direct/xref.h"

#define SCHEDULE_NEVER UINT32_MAX

struct schedule {
	struct xref *xref;
	struct map delays; /* by entity and start of each segment: its delay + 1 */
};

/* "starts" are instructions of the entity's new version. */
void schedule_walk(struct schedule *schedule, struct xref *xref, uint32_t entity,
		   const id_vec *starts);
void schedule_release(struct schedule *schedule);

/* In the units of enum delay, or SCHEDULE_NEVER if the walk did not get there. */
uint32_t schedule_delay(const struct schedule *schedule, struct site site);

#endif
