#include "program/linkage.h"

#include "util/buffer.h"
#include "util/str.h"
#include "util/words.h"

enum certainty {
	NOT_LINKED,
	MAYBE_LINKED,
	SURELY_LINKED,
};

struct closure {
	const struct linkage *linkage;
	struct members out;
	uint8_t *linked;   /* enum certainty, by source */
	bool *is_excluded; /* by source: it is built only for other programs */
	id_vec pending;
	id_vec contested; /* names that several units define */
};

bool is_interposed(const char *name)
{
	return has_word("malloc calloc realloc free", name);
}

bool unit_mentions(const struct ir_unit *unit, const char *names)
{
	for (uint32_t i = 0; i < unit->nr_names; i++)
		if (has_word(names, ir_string(unit, unit->names[i])))
			return true;
	return false;
}

static bool is_definition(const struct ir_symbol *symbol)
{
	return symbol->func != IR_NONE || symbol->alias != IR_NONE;
}

static void survey_unit(struct linkage *linkage, uint32_t source, const struct ir_unit *unit)
{
	struct link_role *role = &linkage->roles[source];

	role->is_root |= unit->failure && unit_mentions(unit, "main");
	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];
		const char *name = ir_symbol_name(unit, s);

		if (!is_definition(symbol))
			continue;
		role->registers_itself |=
			!!(symbol->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR | IR_KEPT));
		if (!(symbol->flags & IR_EXTERNAL))
			continue;
		role->is_root |= equals(name, "main");
		role->registers_itself |= is_interposed(name);

		const uint32_t id = intern_add_string(&linkage->names, name);

		while (linkage->definers.nr <= id)
			vec_push(&linkage->definers, (id_vec){ 0 });
		id_vec_add(&linkage->definers.at[id], 2 * source + !!(symbol->flags & IR_WEAK));
	}
}

void linkage_open(struct linkage *out, const struct sources *sources)
{
	*out = (struct linkage){ sources, .roles = xcalloc(sources->list.nr, sizeof(*out->roles)) };
	for (uint32_t i = 0; i < sources->list.nr; i++)
		side_each(side)
			if (sources->list.at[i].unit[side])
				survey_unit(out, i, sources->list.at[i].unit[side]);
}

void linkage_release(struct linkage *linkage)
{
	vec_each(definers, &linkage->definers)
		vec_release(definers);
	vec_release(&linkage->definers);
	intern_release(&linkage->names);
	free(linkage->roles);
}

static void link_source(struct closure *closure, uint32_t source, enum certainty how)
{
	if (closure->linked[source] >= how || closure->is_excluded[source])
		return;
	closure->linked[source] = how;
	vec_push(&closure->pending, source);
}

static void need_name(struct closure *closure, const char *name, enum certainty how)
{
	const struct linkage *linkage = closure->linkage;
	const uint32_t id = intern_find_string(&linkage->names, name);

	if (id && linkage->definers.at[id].nr == 1)
		link_source(closure, linkage->definers.at[id].at[0] / 2, how);
	else if (id)
		vec_push(&closure->contested, id);
}

/* The linker's --wrap sends calls of x to __wrap_x, and those of __real_x to x. */
static void need_symbols(struct closure *closure, const struct ir_unit *unit, enum certainty how)
{
	struct buffer wrap_name = { 0 };

	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];
		const char *name = ir_symbol_name(unit, s), *real = skip_prefix(name, "__real_");

		if (!(symbol->flags & IR_EXTERNAL) ||
		    (symbol->func != IR_NONE && !(symbol->flags & IR_WEAK)))
			continue;
		need_name(closure, real ? real : name, how);
		buffer_truncate(&wrap_name, 0);
		buffer_add_string(&wrap_name, "__wrap_");
		buffer_add_string(&wrap_name, name);

		const uint32_t id = intern_find_string(&closure->linkage->names, wrap_name.bytes);

		if (id)
			vec_push(&closure->contested, id);
		closure->out.uses_linker_wrap |= id != 0;
	}
	buffer_release(&wrap_name);
}

static void settle_name(struct closure *closure, uint32_t name)
{
	const struct linkage *linkage = closure->linkage;
	const id_vec *definers = &linkage->definers.at[name];
	bool is_found = starts_with(intern_bytes(&linkage->names, name), "__wrap_");

	vec_each(definer, definers)
		if (*definer % 2 == 0 && closure->linked[*definer / 2] == SURELY_LINKED)
			return;
	vec_each(definer, definers) {
		const struct link_role *role = &linkage->roles[*definer / 2];

		if (!role->is_root && !role->is_apart)
			link_source(closure, *definer / 2, MAYBE_LINKED);
		is_found |= closure->linked[*definer / 2] != NOT_LINKED;
	}
	if (!is_found)
		vec_each(definer, definers)
			link_source(closure, *definer / 2, MAYBE_LINKED);
}

/* Names with one definition come first: the units that they link decide the contested ones. */
static void close_over_names(struct closure *closure)
{
	while (closure->pending.nr || closure->contested.nr) {
		if (!closure->pending.nr) {
			settle_name(closure, vec_pop(&closure->contested));
			continue;
		}

		const uint32_t id = vec_pop(&closure->pending);
		const struct source *source = &closure->linkage->sources->list.at[id];

		side_each(side)
			if (source->unit[side] &&
			    (side == NEW || source->unit[OLD] != source->unit[NEW]))
				need_symbols(closure, source->unit[side], closure->linked[id]);
	}
}

static bool is_built_into(const struct source *source, const struct source *root)
{
	struct arena arena = { 0 };
	str_vec targets = { 0 };

	split_at(&targets, root->targets && source->targets ? root->targets : "", " ", &arena);

	bool is_in_each = targets.nr;

	vec_each(target, &targets)
		is_in_each &= has_word(source->targets, *target);
	vec_release(&targets);
	arena_release(&arena);
	return is_in_each;
}

/*
 * A file that is compiled several ways has adjacent copies in the list. If one of them is built for
 * this program, the rest are excluded.
 */
static void exclude_other_copies(struct closure *closure, uint32_t root)
{
	const source_vec *list = &closure->linkage->sources->list;

	for (uint32_t first = 0, end; first < list->nr; first = end) {
		uint32_t own = IR_NONE;

		for (end = first + 1; end < list->nr && list->at[end].is_copy;)
			end++;
		for (uint32_t i = first; end > first + 1 && i < end; i++)
			if (own != root &&
			    (i == root || is_built_into(&list->at[i], &list->at[root])))
				own = i;
		for (uint32_t i = first; own != IR_NONE && i < end; i++)
			closure->is_excluded[i] = i != own;
	}
}

/* How the members use one external name, in one version. */
struct tally {
	uint32_t nr_strong; /* definitions, in units that are surely linked */
	bool is_defined, is_used;
};

static void count_symbols(struct tally *tallies, const struct closure *closure, uint32_t source,
			  enum side side)
{
	const struct ir_unit *unit = closure->linkage->sources->list.at[source].unit[side];

	for (uint32_t s = 0; unit && s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];
		struct tally *tally = &tallies[intern_find_string(&closure->linkage->names,
								  ir_symbol_name(unit, s))];

		if (!(symbol->flags & IR_EXTERNAL))
			continue;
		if (!is_definition(symbol))
			tally->is_used |= !(symbol->flags & IR_WEAK);
		else if (!(symbol->flags & IR_INLINE_ONLY))
			tally->is_defined = true;
		tally->nr_strong += is_definition(symbol) && !(symbol->flags & IR_WEAK) &&
				    closure->linked[source] == SURELY_LINKED;
	}
}

static const char *find_unlinked(const struct closure *closure)
{
	const uint32_t nr = closure->linkage->names.items.nr + 1;
	struct tally *old = xcalloc(2 * (size_t)nr, sizeof(*old)), *new = old + nr;
	const char *found = NULL;

	vec_each(source, &closure->out.sources) {
		count_symbols(old, closure, *source, OLD);
		count_symbols(new, closure, *source, NEW);
	}
	for (uint32_t id = 1; id < nr && !found; id++)
		if ((new[id].is_used &&old[id].is_defined && !new[id].is_defined) ||
		    new[id].nr_strong > MAX(old[id].nr_strong, 1))
			found = intern_bytes(&closure->linkage->names, id);
	free(old);
	return found;
}

struct members linkage_members(const struct linkage *linkage, uint32_t root)
{
	const uint32_t nr = linkage->sources->list.nr;
	struct closure closure = { linkage, .linked = xcalloc(nr, 1),
				   .is_excluded = xcalloc(nr, sizeof(bool)) };

	exclude_other_copies(&closure, root);
	link_source(&closure, root, SURELY_LINKED);
	for (uint32_t i = 0; i < nr; i++)
		if (linkage->roles[i].registers_itself && !linkage->roles[i].is_root &&
		    !linkage->roles[i].is_apart)
			link_source(&closure, i, MAYBE_LINKED);
	close_over_names(&closure);
	for (uint32_t i = 0; i < nr; i++)
		if (closure.linked[i])
			vec_push(&closure.out.sources, i);
	closure.out.unlinked = find_unlinked(&closure);
	vec_release(&closure.pending);
	vec_release(&closure.contested);
	free(closure.linked);
	free(closure.is_excluded);
	return closure.out;
}
