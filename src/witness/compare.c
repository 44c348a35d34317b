#include "witness/compare.h"

#include "witness/spell.h"

#include <math.h>
#include <string.h>

enum {
	MAX_COMPARED = 1 << 14, /* bytes of one object */
};

struct comparer {
	struct trial *trial;
	struct mismatch *found;
	struct interp *interp[NR_SIDES];
};

static bool buffers_differ(const struct buffer *a, const struct buffer *b)
{
	return a->size != b->size || memcmp(buffer_string(a), buffer_string(b), a->size);
}

static void add_visit(struct mismatch *found, struct visit visit)
{
	for (uint32_t i = 0; i < found->nr_visits; i++)
		if (found->visits[i].address[OLD] == visit.address[OLD] &&
		    found->visits[i].address[NEW] == visit.address[NEW])
			return;
	if (found->nr_visits < MAX_VISITS)
		found->visits[found->nr_visits++] = visit;
}

static bool is_shared(const struct comparer *comparer, const struct interp_location *location)
{
	const struct entity *entities = comparer->trial->versions->program->entities.at;

	if (location->kind == INTERP_GLOBAL || location->kind == INTERP_FUNCTION)
		return entity_is_in_both(&entities[location->tag]);
	return location->kind == INTERP_INPUT;
}

static bool strings_differ(const struct comparer *comparer, const uint64_t *address)
{
	struct buffer text[NR_SIDES] = { 0 };
	const bool differ = spell_string_at(&text[OLD], comparer->interp[OLD], address[OLD]) &&
			    spell_string_at(&text[NEW], comparer->interp[NEW], address[NEW]) &&
			    buffers_differ(&text[OLD], &text[NEW]);

	side_each(side)
		buffer_release(&text[side]);
	return differ;
}

/*
 * Heap objects have no identity across runs, so they are queued to be compared by their contents.
 */
static bool pointers_differ(struct comparer *comparer, const struct visit *visit)
{
	const struct interp_location old =
		interp_locate(comparer->interp[OLD], visit->address[OLD]);
	const struct interp_location new =
		interp_locate(comparer->interp[NEW], visit->address[NEW]);

	if (!visit->address[OLD] || !visit->address[NEW])
		return visit->address[OLD] != visit->address[NEW];
	if (!old.is_alive || !new.is_alive)
		return false;
	if (old.kind != INTERP_INPUT && new.kind != INTERP_INPUT &&
	    strings_differ(comparer, visit->address))
		return true;
	if (is_shared(comparer, &old) && is_shared(comparer, &new))
		return old.kind != new.kind || old.tag != new.tag ||
		       (old.offset != new.offset &&
			!layout_has_moved(&comparer->trial->layout, old.object, new.object));
	if (old.kind == INTERP_HEAP && new.kind == INTERP_HEAP && !old.offset && !new.offset)
		add_visit(comparer->found, *visit);
	return false;
}

static bool values_differ(struct comparer *comparer, uint32_t visit, uint32_t offset,
			  enum ir_type type, const struct interp_value *value)
{
	struct mismatch *found = comparer->found;
	const ir_bits old = value[OLD].bits, new = value[NEW].bits;

	found->visit = visit;
	found->offset = offset;
	found->type = type;
	found->bits[OLD] = old;
	found->bits[NEW] = new;
	if (value[OLD].undefined || value[NEW].undefined)
		return false;
	if (type == IR_PTR)
		return pointers_differ(
			comparer,
			&(struct visit){ { (uint64_t)old, (uint64_t) new }, visit, offset });
	return old != new && !(ir_is_float(type) && isnan(ir_to_float(type, old)) &&
			       isnan(ir_to_float(type, new)));
}

/* The type of the scalar that starts here, if either version says and they do not disagree. */
static enum ir_type type_at(const struct comparer *comparer, const uint64_t address[NR_SIDES])
{
	const struct interp_byte old = interp_peek(comparer->interp[OLD], address[OLD]);
	const struct interp_byte new = interp_peek(comparer->interp[NEW], address[NEW]);

	if (old.is_inner || new.is_inner || (old.starts && new.starts &&old.starts != new.starts))
		return IR_VOID;
	return MAX(old.starts, new.starts);
}

/* The new offset for an old one, in a moved record. -1 unless the new run addressed that field. */
static int64_t moved_offset(const struct comparer *comparer, const struct visit *visit,
			    uint32_t offset)
{
	for (uint32_t size = 1; size <= sizeof(uint64_t); size *= 2) {
		const int64_t found = layout_new_offset(&comparer->trial->layout,
							visit->address[NEW], offset, size);

		if (found >= 0)
			return found;
	}
	return -1;
}

static bool contents_differ(struct comparer *comparer, uint32_t index)
{
	const struct visit visit = comparer->found->visits[index];
	const struct interp_location old = interp_locate(comparer->interp[OLD], visit.address[OLD]);
	const struct interp_location new = interp_locate(comparer->interp[NEW], visit.address[NEW]);
	const bool has_moved = layout_has_moved(&comparer->trial->layout, old.object, new.object);
	const uint64_t end = MIN(has_moved ? old.size : MIN(old.size, new.size),
				 MAX(old.written_end, new.written_end));

	for (uint32_t offset = 0; offset < MIN(end, MAX_COMPARED); offset++) {
		const int64_t new_offset =
			has_moved ? moved_offset(comparer, &visit, offset) : offset;
		const uint64_t address[] = { visit.address[OLD] + offset,
					     visit.address[NEW] + (uint64_t)new_offset };
		const enum ir_type type = new_offset < 0 ? IR_VOID : type_at(comparer, address);
		const uint32_t size = trial_size_of(comparer->trial, type);
		struct interp_value value[NR_SIDES];

		comparer->trial->steps++;
		if (!type || offset + size > old.size || (uint64_t)new_offset + size > new.size)
			continue;
		side_each(side)
			value[side] = interp_load(comparer->interp[side], address[side], type);
		if (values_differ(comparer, index, offset, type, value))
			return true;
		offset += size - 1;
	}
	return false;
}

/* Whether the caller can see an object, and has the same one in the other version. */
static bool is_root(const struct comparer *comparer, const struct interp_location *location)
{
	const struct trial *trial = comparer->trial;

	if (location->kind == INTERP_GLOBAL)
		return location->written_end &&
		       !entity_is_renamed(&trial->versions->program->entities.at[location->tag]) &&
		       trial->versions->image[OLD].globals[location->tag].size ==
			       trial->versions->image[NEW].globals[location->tag].size &&
		       is_shared(comparer, location);
	if (location->kind != INTERP_INPUT || (location->is_alive && !location->written_end))
		return false;

	const struct slot *slot = slot_at(&trial->slots, location->tag);

	return slot->kind != SLOT_PARAMETER ||
	       !parameter_is_record(&trial->target->params[slot->offset]);
}

static void add_roots(struct comparer *comparer, enum side from)
{
	const uint32_t nr_objects = interp_nr_objects(comparer->interp[from]);

	for (uint32_t object = 1; object <= nr_objects; object++) {
		const struct interp_location location =
			interp_locate(comparer->interp[from],
				      interp_object_address(comparer->interp[from], object));
		struct visit visit = { .from = VISIT_ROOT };

		if (!is_root(comparer, &location))
			continue;
		side_each(side)
			visit.address[side] =
				location.kind == INTERP_GLOBAL
					? interp_global_address(comparer->interp[side],
								location.tag)
					: trial_object(&comparer->trial->run[side], location.tag);
		add_visit(comparer->found, visit);
	}
}

static enum mismatch_kind compare_visits(struct comparer *comparer, uint32_t first)
{
	struct mismatch *found = comparer->found;

	for (uint32_t i = first; i < found->nr_visits; i++) {
		bool is_alive[NR_SIDES];

		side_each(side)
			is_alive[side] = interp_locate(comparer->interp[side],
						       found->visits[i].address[side])
						 .is_alive;
		found->visit = i;
		if (is_alive[OLD] != is_alive[NEW])
			return DIFFERS_IN_LIFETIME;
		if (is_alive[OLD] && contents_differ(comparer, i))
			return DIFFERS_IN_MEMORY;
	}
	return DIFFERS_NOT;
}

static enum mismatch_kind compare_results(struct comparer *comparer)
{
	const struct trial *trial = comparer->trial;
	const struct interp_value value[] = { trial->run[OLD].result, trial->run[NEW].result };
	const enum ir_type type =
		trial->target->returns_record ? IR_PTR : trial->target->result.type;

	return type && values_differ(comparer, VISIT_RESULT, 0, type, value)
		       ? DIFFERS_IN_RESULT
		       : compare_visits(comparer, 0);
}

/*
 * Whether "run" calls a library function that "other" does not. If each run does, the two functions
 * may do the same, and their stubs would still disagree.
 */
static bool calls_other_functions(const struct run *run, const struct run *other)
{
	vec_each(id, &run->library)
		if (!id_vec_has(&other->library, *id))
			return true;
	return false;
}

static enum mismatch_kind compare(struct comparer *comparer)
{
	const struct run *old = &comparer->trial->run[OLD], *new = &comparer->trial->run[NEW];
	struct mismatch *found = comparer->found;
	const bool has_returned = old->end.stop == INTERP_RUNNING;

	if (calls_other_functions(old, new) && calls_other_functions(new, old))
		return DIFFERS_NOT;
	if (new->end.stop == INTERP_FAULT)
		return DIFFERS_BY_FAULT;
	if (old->end.stop != new->end.stop || old->end.exit_status != new->end.exit_status)
		return DIFFERS_IN_END;

	const enum mismatch_kind kind = has_returned ? compare_results(comparer) : DIFFERS_NOT;
	const uint32_t first_root = found->nr_visits;

	if (kind)
		return kind;
	for (found->stream = INTERP_STDOUT; found->stream <= INTERP_STDERR; found->stream++)
		if (!buffers_differ(&old->outputs, &new->outputs) &&
		    buffers_differ(&old->end.output[found->stream],
				   &new->end.output[found->stream]))
			return DIFFERS_IN_OUTPUT;
	if (buffers_differ(&old->calls, &new->calls))
		return DIFFERS_IN_CALLS;
	if (!has_returned)
		return DIFFERS_NOT;
	side_each(side)
		add_roots(comparer, side);
	return compare_visits(comparer, first_root);
}

enum mismatch_kind compare_runs(struct mismatch *mismatch, struct trial *trial)
{
	struct comparer comparer = { trial,
				     mismatch,
				     { trial->run[OLD].interp, trial->run[NEW].interp } };

	mismatch->nr_visits = 0;
	mismatch->kind = compare(&comparer);

	/*
	 * Reading memory can itself stop the interpreter, and the values read are then meaningless.
	 */
	side_each(side)
		if (interp_state(comparer.interp[side])->stop != INTERP_RUNNING)
			mismatch->kind = DIFFERS_NOT;
	if (!layout_is_faithful(&trial->layout))
		mismatch->kind = DIFFERS_NOT;
	return mismatch->kind;
}
