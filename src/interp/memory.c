/* Objects, and every check on an access to one. */
#include "interp/machine.h"

#include <string.h>

/* For each byte. Below MARK_INNER it is the type of the scalar that starts there, or IR_VOID. */
enum mark {
	MARK_INNER = IR_NR_TYPES,
	MARK_UNDECIDED,
};

enum {
	SKEW_STEP = 4096 + 16,
	BYTES_PER_STEP = 64,
};

/* A pointer of 32 bits has room for 4,095 objects of 256 kB. */
static unsigned offset_bits(const struct interp *interp)
{
	return interp->image->target.pointer_size == 8 ? 32 : 20;
}

static uint64_t low_part(const struct interp *interp, uint64_t address)
{
	return address & (((uint64_t)1 << offset_bits(interp)) - 1);
}

static uint64_t largest_object(const struct interp *interp)
{
	return (uint64_t)1 << (offset_bits(interp) - 2);
}

/* Added to every offset, so that a pointer can go below its object and come back. */
static uint64_t bias(const struct interp *interp)
{
	return largest_object(interp) +
	       (uint64_t)interp->limits.skew * SKEW_STEP % largest_object(interp);
}

static uint64_t as_pointer(const struct interp *interp, uint64_t address)
{
	return (uint64_t)ir_truncate(ir_address_type(interp->image->target), address);
}

uint64_t interp_object_address(const struct interp *interp, uint32_t object)
{
	return (uint64_t)(object + interp->limits.skew) << offset_bits(interp) | bias(interp);
}

uint32_t interp_nr_objects(const struct interp *interp)
{
	return interp->objects.nr;
}

static uint32_t number_of(const struct interp *interp, uint64_t address)
{
	const uint32_t number = (uint32_t)(address >> offset_bits(interp)) - interp->limits.skew;

	return number <= interp->objects.nr ? number : 0;
}

static struct object *object_at(const struct interp *interp, uint64_t address)
{
	const uint32_t number = number_of(interp, address);

	return number ? interp->objects.at[number - 1] : NULL;
}

static int64_t offset_of(const struct interp *interp, uint64_t address)
{
	return (int64_t)(low_part(interp, address) - bias(interp));
}

struct interp_location interp_locate(const struct interp *interp, uint64_t address)
{
	const struct object *object = object_at(interp, address);

	if (!object)
		return (struct interp_location){ 0 };
	return (struct interp_location){ .object = number_of(interp, address),
					 .kind = object->kind,
					 .tag = object->tag,
					 .offset = offset_of(interp, address),
					 .size = object->size,
					 .is_alive = !object->is_dead,
					 .written_end = object->written_end };
}

bool machine_same_object(const struct interp *interp, uint64_t a, uint64_t b)
{
	return a >> offset_bits(interp) == b >> offset_bits(interp);
}

uint64_t machine_advance(struct interp *interp, uint64_t address, __int128 bytes)
{
	const __int128 low = low_part(interp, address) + bytes;

	if (object_at(interp, address) && (low < 0 || low >> offset_bits(interp)))
		interp_halt(interp, INTERP_UNDEFINED, "moves a pointer far outside its object");
	return as_pointer(interp, address + (uint64_t)bytes);
}

uint64_t machine_allocate(struct interp *interp, enum interp_kind kind, uint64_t size, uint32_t tag)
{
	struct object *object = arena_array(&interp->arena, 1, sizeof(*object));
	const uint64_t address = interp_object_address(interp, interp->objects.nr + 1);

	if (size > largest_object(interp) || address != as_pointer(interp, address))
		interp_halt(interp, INTERP_LIMIT, "needs too much memory");
	*object = (struct object){ .size = MIN(size, largest_object(interp)),
				   .tag = tag,
				   .kind = kind };
	vec_push(&interp->objects, object);
	return address;
}

uint64_t interp_new_heap(struct interp *interp, uint64_t size)
{
	return machine_allocate(interp, INTERP_HEAP, size, 0);
}

uint64_t interp_new_input(struct interp *interp, uint64_t size, uint32_t tag)
{
	return machine_allocate(interp, INTERP_INPUT, size, tag);
}

uint64_t interp_global_address(struct interp *interp, uint32_t global)
{
	const struct interp_global *found = &interp->image->globals[global];
	const uint64_t key = (uintptr_t)found;

	if (!map_get(&interp->addresses, key)) {
		if (found->flags & IR_FUNCTION)
			machine_allocate(interp, INTERP_FUNCTION, 0, global);
		else
			machine_allocate(interp, INTERP_GLOBAL, found->size, global);
		map_put(&interp->addresses, key, interp->objects.nr);
	}
	return interp_object_address(interp, map_get(&interp->addresses, key));
}

uint64_t machine_literal(struct interp *interp, const char *bytes, uint64_t size)
{
	const uint64_t key = (uintptr_t)bytes ^ size << 48;

	if (!map_get(&interp->addresses, key)) {
		machine_write(interp, machine_allocate(interp, INTERP_LITERAL, size, 0), bytes,
			      size);
		vec_last(&interp->objects)->is_read_only = true;
		map_put(&interp->addresses, key, interp->objects.nr);
	}
	return interp_object_address(interp, map_get(&interp->addresses, key));
}

static bool initialise_stream(struct interp *interp, const char *name, uint64_t address)
{
	static const char *const names[INTERP_NR_STREAMS] = { "stdout", "stderr", "stdin" };

	for (uint32_t i = 0; i < INTERP_NR_STREAMS; i++) {
		if (strcmp(name, names[i]))
			continue;
		interp_store(interp, address, IR_PTR,
			     defined(machine_allocate(interp, INTERP_STREAM, 0, i)));
		return true;
	}
	return false;
}

static void initialise_global(struct interp *interp, struct object *object)
{
	const struct interp_global *global = &interp->image->globals[object->tag];

	if (global->fn)
		interp_call(interp, object->tag, NULL, 0);
	else if (initialise_stream(interp, global->name,
				   interp_global_address(interp, object->tag)))
		return;
	else if (!global->is_input)
		interp_halt(interp, INTERP_UNSUPPORTED, "uses an object that is defined outside");
	if (global->is_input)
		memset(object->marks, MARK_UNDECIDED, object->size);
	object->is_read_only = global->flags & IR_READ_ONLY;
}

static bool materialise(struct interp *interp, struct object *object)
{
	const uint64_t size = object->size;

	if (interp->live_bytes + size > interp->limits.bytes)
		interp_halt(interp, INTERP_LIMIT, "needs too much memory");
	if (!is_running(interp) || !machine_charge(interp, size / BYTES_PER_STEP))
		return false;
	interp->live_bytes += size;
	object->bytes = xcalloc(3 * size + 1, 1);
	object->undefined = object->bytes + size;
	object->marks = object->undefined + size;
	if (object->kind == INTERP_GLOBAL)
		initialise_global(interp, object);
	else if (object->kind == INTERP_INPUT)
		memset(object->marks, MARK_UNDECIDED, size);
	else
		memset(object->undefined, UINT8_MAX, size);
	object->written_end = 0;
	return is_running(interp);
}

static void halt_on_bad_access(struct interp *interp, const struct object *object, uint64_t address)
{
	if (!object)
		interp_halt(interp, INTERP_FAULT,
			    address < largest_object(interp) ? "follows a null pointer"
							     : "follows a wild pointer");
	else if (object->is_dead)
		interp_halt(interp, INTERP_FAULT,
			    object->kind == INTERP_STACK ? "uses a local that has ended"
							 : "uses freed memory");
	else if (object->kind == INTERP_INPUT || object->kind == INTERP_STREAM ||
		 (object->kind == INTERP_GLOBAL && !object->size))
		interp_halt(interp, INTERP_LIMIT, "leaves the known part of an object");
	else
		interp_halt(interp, INTERP_FAULT, "goes outside an object's bounds");
}

/* The object that holds the bytes, or NULL if the run stops. */
static struct object *check_access(struct interp *interp, uint64_t address, uint64_t size)
{
	struct object *object = object_at(interp, address);
	const uint64_t offset = (uint64_t)offset_of(interp, address);

	if (!object || object->is_dead || offset > object->size || size > object->size - offset) {
		halt_on_bad_access(interp, object, address);
		return NULL;
	}
	return is_running(interp) && (object->bytes || materialise(interp, object)) ? object : NULL;
}

static struct object *check_write(struct interp *interp, uint64_t address, uint64_t size)
{
	struct object *object = check_access(interp, address, size);

	if (object && object->is_read_only)
		interp_halt(interp, INTERP_FAULT, "writes to a constant");
	if (!object || !machine_charge(interp, size / BYTES_PER_STEP))
		return NULL;
	object->written_end = MAX(object->written_end, (uint64_t)offset_of(interp, address) + size);
	return object;
}

static void put(const struct interp *interp, struct object *object, int64_t offset,
		enum ir_type type, struct interp_value value)
{
	const uint32_t size = machine_size_of(interp, type);

	for (uint32_t i = 0; i < size; i++) {
		const int64_t at = offset + ir_byte_at(interp->image->target, size, i);

		object->bytes[at] = (uint8_t)value.bits;
		object->undefined[at] = (uint8_t)value.undefined;
		object->marks[offset + i] = i ? MARK_INNER : type;
		value.bits >>= 8;
		value.undefined >>= 8;
	}
}

static struct interp_value get(const struct interp *interp, const struct object *object,
			       int64_t offset, enum ir_type type)
{
	const uint32_t size = machine_size_of(interp, type);
	struct interp_value value = { 0 };

	for (uint32_t i = size; i--;) {
		const int64_t at = offset + ir_byte_at(interp->image->target, size, i);

		value.bits = value.bits << 8 | object->bytes[at];
		value.undefined = value.undefined << 8 | object->undefined[at];
	}
	return value;
}

static uint64_t origin_of(const struct object *object, int64_t offset, uint64_t address)
{
	return object->origins && object->origins[offset] ? object->origins[offset] : address;
}

/* Asks the "input" hook for an undecided scalar: whole if possible, and else byte by byte. */
static void decide(struct interp *interp, struct object *object, uint64_t address,
		   enum ir_type type)
{
	const int64_t offset = offset_of(interp, address);
	const uint64_t origin = origin_of(object, offset, address);
	const uint32_t size = machine_size_of(interp, type);
	bool is_whole = true;

	for (uint32_t i = 0; i < size; i++)
		is_whole &= object->marks[offset + i] == MARK_UNDECIDED &&
			    origin_of(object, offset + i, address + i) == origin + i;
	if (is_whole) {
		put(interp, object, offset, type,
		    defined(interp->hooks.input(interp->hooks.data, origin, type,
						get(interp, object, offset, type).bits)));
		return;
	}
	for (uint32_t i = 0; i < size; i++)
		if (object->marks[offset + i] == MARK_UNDECIDED)
			decide(interp, object, address + i, IR_I8);
}

struct interp_value interp_load(struct interp *interp, uint64_t address, enum ir_type type)
{
	const uint32_t size = machine_size_of(interp, type);
	struct object *object = check_access(interp, address, size);
	const int64_t offset = offset_of(interp, address);

	if (!object)
		return defined(0);
	if (interp->hooks.input && memchr(object->marks + offset, MARK_UNDECIDED, size))
		decide(interp, object, address, type);
	return get(interp, object, offset, type);
}

void interp_store(struct interp *interp, uint64_t address, enum ir_type type,
		  struct interp_value value)
{
	struct object *object = check_write(interp, address, machine_size_of(interp, type));

	if (object)
		put(interp, object, offset_of(interp, address), type, value);
}

struct interp_byte interp_peek(struct interp *interp, uint64_t address)
{
	const struct object *object = check_access(interp, address, 1);
	const uint8_t mark = object ? object->marks[offset_of(interp, address)] : IR_VOID;

	return (struct interp_byte){ mark < MARK_INNER ? mark : IR_VOID, mark == MARK_INNER,
				     mark == MARK_UNDECIDED };
}

static void copy_origins(struct interp *interp, uint64_t to, uint64_t from, uint64_t size)
{
	struct object *target = object_at(interp, to);
	const struct object *source = object_at(interp, from);
	const int64_t at = offset_of(interp, to), start = offset_of(interp, from);

	if (!machine_charge(interp, (target->origins ? size : target->size) / 8))
		return;
	if (!target->origins)
		target->origins = xcalloc(target->size, sizeof(*target->origins));
	for (uint64_t n = 0; n < size; n++) {
		const int64_t i = (int64_t)(at > start ? size - 1 - n : n);

		target->origins[at + i] = origin_of(source, start + i, from + i);
	}
}

void machine_copy(struct interp *interp, uint64_t to, uint64_t from, uint64_t size)
{
	const struct object *source = size ? check_access(interp, from, size) : NULL;
	struct object *target = source ? check_write(interp, to, size) : NULL;
	const int64_t at = offset_of(interp, to), start = offset_of(interp, from);

	if (!target)
		return;
	if (memchr(source->marks + start, MARK_UNDECIDED, size))
		copy_origins(interp, to, from, size);
	memmove(target->bytes + at, source->bytes + start, size);
	memmove(target->undefined + at, source->undefined + start, size);
	memmove(target->marks + at, source->marks + start, size);
}

/* The bytes to fill in, now counted as initialised; or NULL. */
static uint8_t *overwrite(struct interp *interp, uint64_t to, uint64_t size, enum ir_type mark)
{
	struct object *object = size ? check_write(interp, to, size) : NULL;
	const int64_t offset = offset_of(interp, to);

	if (!object)
		return NULL;
	memset(object->undefined + offset, 0, size);
	memset(object->marks + offset, mark, size);
	return object->bytes + offset;
}

void machine_fill(struct interp *interp, uint64_t to, uint8_t byte, uint64_t size)
{
	uint8_t *bytes = overwrite(interp, to, size, IR_VOID);

	if (bytes)
		memset(bytes, byte, size);
}

void machine_write(struct interp *interp, uint64_t to, const void *bytes, uint64_t size)
{
	uint8_t *target = overwrite(interp, to, size, IR_I8);

	if (target)
		memcpy(target, bytes, size);
}

static void drop_contents(struct interp *interp, struct object *object)
{
	if (object->bytes)
		interp->live_bytes -= object->size;
	free(object->bytes);
	free(object->origins);
	object->bytes = NULL;
	object->origins = NULL;
}

void machine_forget(struct interp *interp, uint64_t address)
{
	drop_contents(interp, object_at(interp, address));
}

void machine_end(struct interp *interp, uint64_t address)
{
	struct object *object = object_at(interp, address);

	drop_contents(interp, object);
	object->is_dead = true;
}

void machine_free(struct interp *interp, uint64_t address)
{
	const struct interp_location location = interp_locate(interp, address);

	if (!address)
		return;
	if (!location.object || location.offset ||
	    (location.kind != INTERP_HEAP && location.kind != INTERP_INPUT))
		interp_halt(interp, INTERP_FAULT, "frees what was not allocated");
	else if (!location.is_alive)
		interp_halt(interp, INTERP_FAULT, "frees memory twice");
	else
		machine_end(interp, address);
}

void machine_release(struct interp *interp)
{
	vec_each(object, &interp->objects)
		drop_contents(interp, *object);
	interp->objects.nr = 0;
	arena_release(&interp->arena);
	map_release(&interp->addresses);
}
