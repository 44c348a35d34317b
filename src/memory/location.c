#include "memory/location.h"

#include "util/alloc.h"

uint32_t greatest_divisor(uint32_t a, uint32_t b)
{
	while (b) {
		const uint32_t rest = a % b;

		a = b;
		b = rest;
	}
	return a;
}

static struct location moved(struct location location, uint64_t bytes, uint64_t stride)
{
	const uint64_t offset = location.offset + bytes;

	if (offset >= TO_THE_END || stride >= TO_THE_END)
		return location_anywhere(location.object);
	location.stride = greatest_divisor(location.stride, (uint32_t)stride);
	location.offset = (uint32_t)(location.stride ? offset % location.stride : offset);
	return location;
}

struct location location_field(struct location base, const struct ir_field *field)
{
	if (base.stride == 1)
		return base;
	if (base.span) {
		/* A record that starts within an array and does not fit there lies around it. */
		const bool leaves = base.is_bytewise || field->record_size > base.span;

		return leaves ? location_anywhere(base.object) : base;
	}

	struct location location = moved(base, field->offset, 0);

	if (field->flags & IR_FIELD_ARRAY && location.stride != 1)
		location.span = field->flags & IR_FIELD_OPEN || !field->size
					? TO_THE_END
					: (uint32_t)MIN(field->size, TO_THE_END);
	return location;
}

struct location location_index(struct location base, const struct index_step *step)
{
	if (base.span) {
		base.is_bytewise |= step->stride == 1;
		return step->is_backward ? location_anywhere(base.object) : base;
	}
	if (base.object == OUTSIDE_OBJECT)
		return location_anywhere(OUTSIDE_OBJECT);
	return step->is_exact ? moved(base, step->constant, 0) : moved(base, 0, step->stride);
}

struct extent location_extent(struct location location, uint64_t size, bool is_scalar)
{
	const struct extent whole = { 0, 1, 1 };
	struct extent extent = { location.offset, location.stride,
				 (uint32_t)MIN(size, TO_THE_END) };

	if (location.object == OUTSIDE_OBJECT && !is_scalar)
		return whole;
	if (location.span && size > location.span && size < TO_THE_END)
		extent.size = (uint32_t)MIN(location.span + size, TO_THE_END);
	else if (location.span)
		extent.size = location.span;
	return extent_is_whole(extent) ? whole : extent;
}

bool extents_overlap(struct extent a, struct extent b)
{
	const uint32_t period = greatest_divisor(a.stride, b.stride);

	if (!period)
		return a.offset < b.offset + b.size && b.offset < a.offset + a.size;

	const uint32_t ahead = (b.offset % period + period - a.offset % period) % period;

	return ahead < a.size || period - ahead < b.size;
}
