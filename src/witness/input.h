/*
 * An input gives a value to each slot that a run reads. This is lazy initialisation: slots come
 * into being as they are first read, so nothing needs to know the shape of the data. A pointer that
 * is not null leads to an object of its own, and whatever is loaded from there is a further slot.
 */
#ifndef WITNESS_INPUT_H
#define WITNESS_INPUT_H

#include "ir/eval.h"
#include "util/intern.h"

enum slot_kind {
	SLOT_PARAMETER, /* "offset" is its number in the target */
	SLOT_GLOBAL,	/* in object "owner" */
	SLOT_POINTEE,	/* in what slot "owner" points at */
	SLOT_RESULT,	/* of function "owner"; "offset" tells its calls apart */
	SLOT_STDIN,	/* a zero ends the input */
};

struct slot {
	uint32_t kind; /* enum slot_kind */
	uint32_t owner, offset;
	uint32_t type; /* enum ir_type */
};

/* The value of a pointer slot. POINTER_ALIAS + n points at the same object as slot n. */
enum {
	POINTER_NULL,
	POINTER_OWN,
	POINTER_ALIAS,
};

/* A slot with its value. */
struct cell {
	ir_bits bits;
	uint32_t slot;	 /* an id in a table of slots */
	bool is_initial; /* a global keeps what its initialiser gave it */
};

/* In the order of first reading. */
typedef VEC(struct cell) cell_vec;

static inline const struct slot *slot_at(const struct intern *slots, uint32_t id)
{
	return intern_bytes(slots, id);
}

static inline void input_copy(cell_vec *to, const cell_vec *from)
{
	to->nr = 0;
	vec_each(cell, from)
		vec_push(to, *cell);
}

#endif
