/*
 * Inputs in a "moved" record: one whose layout changed. A slot is known by its field's offset in
 * the old version, so the new run's reads are translated, using the fields that it has addressed.
 */
#ifndef WITNESS_LAYOUT_H
#define WITNESS_LAYOUT_H

#include "util/map.h"
#include "witness/versions.h"

/* The bytes of a field, as the new version's run has addressed it. */
struct field_span {
	uint64_t start, size;
	int64_t shift; /* to the old offset */
};

struct layout {
	const struct program *program;
	struct intern names;		     /* "record.field", of the moved records */
	VEC(const struct ir_field *) fields; /* by name, less one: as the old version has it */
	struct arena arena;

	/* Of the present trial. */
	VEC(struct field_span) spans;
	struct map moved[NR_SIDES]; /* the objects in which a field of a moved record was named */
	struct map moved_inputs, raw_inputs; /* by kind and tag: accessed by field, or not */
	bool is_misread;		     /* some input is in both */
	bool has_copied;		     /* in the new version's run */
};

void layout_open(struct layout *layout, const struct program *program);
void layout_close(struct layout *layout);
void layout_forget_trial(struct layout *layout);

/* Takes a run's FIELD, COPY and CALL events. */
void layout_see(struct layout *layout, struct interp *interp, enum side side,
		const struct interp_event *event);

/*
 * The old version's field for a new one. A field that was added gets an offset beyond all others.
 */
const struct ir_field *layout_old_field(struct layout *layout, const struct ir_unit *unit,
					const struct ir_field *field);

/*
 * What to add to a new run's address to get the old offset, within a field of at least "size"
 * bytes.
 */
int64_t layout_shift(const struct layout *layout, uint64_t address, uint64_t size);

/* The offset of the slot that the new run reads at an address. */
uint32_t layout_read(struct layout *layout, struct interp_location location, uint64_t address);

/* Whether the bytes of two objects do not correspond by offset. */
bool layout_has_moved(const struct layout *layout, uint32_t old_object, uint32_t new_object);

/* Where the scalar at an old offset lies in the new run's object, or -1. */
int64_t layout_new_offset(const struct layout *layout, uint64_t object, uint32_t old_offset,
			  uint32_t size);

/* Whether each input that the new run has read is the one that the old run would have got. */
bool layout_is_faithful(const struct layout *layout);

#endif
