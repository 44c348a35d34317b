/* Notes where a proof first failed. This only explains the failure: no result rests on it. */
#ifndef PROVE_OBSTACLE_H
#define PROVE_OBSTACLE_H

#include "prove/event.h"

/* Only the first note of a pass counts. Either point may be NULL. */
void obstacle_note(struct product *product, enum obstacle_kind kind, const struct point *old,
		   const struct point *new);
void obstacle_note_unpaired_call(struct product *product, const struct event *event,
				 enum side side);
void obstacle_note_unpaired_loop(struct product *product, struct point at);
void obstacle_note_value(struct product *product);

#endif
