/*
 * Why so many lines are marked. The shortest chains from the change form a tree, and a wide impact
 * has a few locations where that tree fans out: a write, a call or a stop with many followers.
 */
#include "analysis/chains.h"
#include "analysis/dump.h"
#include "impact/context.h"

enum {
	MAX_FANS = 8,
	MAX_READERS = 12,
	NR_LINKS = LINK_STOP + 1
};

/* The children of one node in that tree, by one kind of link. */
struct fan {
	uint32_t node;
	enum step_link link;
	uint32_t nr, total, largest; /* of the followers, and of the statements below them */
};

static const char *const verbs[NR_LINKS] = {
	[LINK_CHANGE] = "alters",	 [LINK_VALUE] = "writes for",
	[LINK_ARGUMENT] = "passes to",	 [LINK_RESULT] = "returns to",
	[LINK_BRANCH] = "decides on",	 [LINK_CALL] = "calls",
	[LINK_STOP] = "may stop before",
};

static int compare_fans(const void *left, const void *right)
{
	const struct fan *a = left, *b = right;
	const uint32_t x = a->total - a->largest, y = b->total - b->largest;

	return x != y ? (x < y) - (x > y) : (a->node > b->node) - (a->node < b->node);
}

static void print_location(FILE *out, const struct explanation *search, uint32_t node)
{
	const struct statement at = search->nodes.at[node].statement;
	const struct body *body = search->bodies[at.side][at.entity]->body;

	fprintf(out, "%s:%u (%s)", ir_path(body->unit, body->fn->stmts[at.stmt].file),
		body->fn->stmts[at.stmt].line, body_name(body));
}

static void print_targets(FILE *out, struct memory *memory, const struct explanation *search,
			  uint32_t node)
{
	const struct statement at = search->nodes.at[node].statement;
	const struct chain_body *body = search->bodies[at.side][at.entity];
	set_id writes = 0;

	graph_each(i, &body->instrs, at.stmt) {
		const struct call_site *site = &memory->sites.at[body->accesses[*i].site];

		writes = set_union(
			&memory->sets, writes,
			set_subtract(&memory->sets, body->accesses[*i].writes, memory->special));
		if (site_calls_outside(site))
			fprintf(out, "\t\tcalls %s\n",
				site->calls_system ? "a system library" : "outside code");
		if (site->targets.nr + site->callbacks.nr > 1)
			fprintf(out, "\t\tcalls one of %u functions\n",
				site->targets.nr + site->callbacks.nr);
	}
	if (!writes)
		return;
	fputs("\t\twrites ", out);
	dump_regions(out, memory, writes);
	fputc('\n', out);
}

static void print_fan(FILE *out, struct memory *memory, const struct explanation *search,
		      const struct fan *fan)
{
	fprintf(out, "%7u\t", fan->total);
	print_location(out, search, fan->node);
	fprintf(out, " %s %u statements\n", verbs[fan->link], fan->nr);
	print_targets(out, memory, search, fan->node);
}

static void print_chain(FILE *out, const struct explanation *search, uint32_t node)
{
	for (; node != NO_NODE; node = search->nodes.at[node].cause) {
		fputc('\t', out);
		print_location(out, search, node);
		fprintf(out, " %s\n", search->nodes.at[node].subject);
	}
}

static void print_readers(FILE *out, struct memory *memory, const struct context *context,
			  id_vec *seen)
{
	const uint32_t id = context->inputs.entity, first = memory->first_instr[NEW][id];
	const struct body *body = &memory->program->entities.at[id].body[NEW];

	vec_each(note, &context->notes.instrs) {
		const set_id reads =
			set_intersect(&memory->sets, memory->accesses[note->subject].reads,
				      context->inputs.state);

		if (!reads || !(note->marks & MARK_VALUE) || !body->fn ||
		    note->subject - first >= body->fn->nr_instrs || seen->nr == MAX_READERS ||
		    !id_vec_add(seen, note->subject))
			continue;

		const struct ir_stmt *stmt =
			&body->fn->stmts[body->fn->instrs[note->subject - first].stmt];

		fprintf(out, "\t%s:%u (%s) reads ", ir_path(body->unit, stmt->file), stmt->line,
			body_name(body));
		dump_regions(out, memory, reads);
		fputc('\n', out);
	}
}

/*
 * Chains ignore writes that kill a difference. The contexts do not, so these readers come from
 * them.
 */
static void print_first_readers(FILE *out, struct memory *memory, const struct engine *engine)
{
	enum {
		FEW_REGIONS = 8
	};
	id_vec seen = { 0 };

	fputs("readers, in functions that are entered while little differs:\n", out);
	for (uint32_t size = 1; size <= FEW_REGIONS; size++)
		vec_each(context, &engine->contexts)
			if (set_size(&memory->sets, (*context)->inputs.state) == size)
				print_readers(out, memory, *context, &seen);
	vec_release(&seen);
}

void dump_wide(FILE *out, struct memory *memory, const struct impact *impact,
	       const struct budget *budget)
{
	struct explanation *search = explanation_open(memory, impact->marks, budget);

	explanation_search(search);

	const struct chain_node *nodes = search->nodes.at;
	const size_t nr_fans = (size_t)search->nodes.nr * NR_LINKS;
	uint32_t *sizes = xcalloc(search->nodes.nr + 1, sizeof(*sizes));
	struct fan *fans = xcalloc(nr_fans + 1, sizeof(*fans));
	uint32_t total = 0;

	for (uint32_t id = 0; id < search->nodes.nr; id++)
		for (uint32_t at = id; nodes[id].is_settled && at != NO_NODE; at = nodes[at].cause)
			sizes[at]++;
	for (uint32_t id = 0; id < search->nodes.nr; id++) {
		total += nodes[id].is_settled;
		if (!nodes[id].is_settled || nodes[id].cause == NO_NODE)
			continue;

		struct fan *fan = &fans[(size_t)nodes[id].cause * NR_LINKS + nodes[id].link];

		*fan = (struct fan){ nodes[id].cause, nodes[id].link, fan->nr + 1,
				     fan->total + sizes[id], MAX(fan->largest, sizes[id]) };
	}
	qsort(fans, nr_fans, sizeof(*fans), compare_fans);
	fprintf(out, "%7u\tstatements are marked\n", total);
	for (size_t i = 0; i < MIN(nr_fans, MAX_FANS) && fans[i].nr > 1; i++)
		print_fan(out, memory, search, &fans[i]);
	if (fans[0].nr > 1) {
		fputs("the first of those, back to the change:\n", out);
		print_chain(out, search, fans[0].node);
	}
	print_first_readers(out, memory, impact->first ? impact->first : impact->engine);
	free(sizes);
	free(fans);
	explanation_release(search);
}
