/*
 * Where within an object a pointer may point, and how pointer arithmetic moves that. Locations are
 * the elements of points-to sets.
 *
 * A location is the addresses offset + k * stride + j, for any k, and any j below span. The stride
 * comes from indexing the object as a whole, so an array of records keeps its fields apart. The
 * span comes from an array inside a record, whose elements are not told apart. Stride 1 is anywhere
 * in the object.
 *
 * Outside memory is one object of unknown records. There an offset counts from the start of some
 * record that contains the field, and every access includes the offset within the innermost record.
 */
#ifndef MEMORY_LOCATION_H
#define MEMORY_LOCATION_H

#include "ir/ir.h"

enum {
	OUTSIDE_OBJECT = 1,
	TO_THE_END = 1 << 30, /* as a span or a size */
};

struct location {
	uint32_t object;
	uint32_t offset, stride, span;
	uint32_t is_bytewise; /* indexed as a char pointer, so it may have left its span */
};

/* The bytes that an access may touch: "size" of them at offset + k * stride. */
struct extent {
	uint32_t offset, stride, size;
};

struct index_step {
	uint64_t stride;
	uint64_t constant; /* the bytes to add, if is_exact */
	bool is_exact, is_backward;
};

static inline struct location location_anywhere(uint32_t object)
{
	return (struct location){ .object = object, .stride = 1 };
}

struct location location_field(struct location base, const struct ir_field *field);
struct location location_index(struct location base, const struct index_step *step);

/* "is_scalar" is for a load or store, as against a copy or a library function. */
struct extent location_extent(struct location location, uint64_t size, bool is_scalar);

static inline bool extent_is_whole(struct extent extent)
{
	return extent.stride && extent.size >= extent.stride;
}

bool extents_overlap(struct extent a, struct extent b);
uint32_t greatest_divisor(uint32_t a, uint32_t b);

#endif
