#include "scan/graph.h"

#include "repo/filetype.h"
#include "repo/links.h"
#include "repo/objects.h"
#include "util/bits.h"
#include "util/limits.h"
#include "util/parallel.h"
#include "util/path.h"
#include "util/str.h"

#include <sys/stat.h>

enum {
	BATCH_SIZE = 256, /* files that are read between two looks at the budget */
};

static struct node *add_node(struct include_graph *graph, const char *path)
{
	const uint32_t number = intern_add_string(&graph->paths, path);

	if (number <= graph->nodes.nr)
		return graph_node(graph, number);

	const uint32_t name = intern_add_string(&graph->basenames, path_basename(path));

	if (name > graph->first_namesakes.nr)
		vec_push(&graph->first_namesakes, 0);
	vec_push(&graph->nodes,
		 (struct node){ .path = path,
				.next_namesake = graph->first_namesakes.at[name - 1] });
	graph->first_namesakes.at[name - 1] = number;
	return &vec_last(&graph->nodes);
}

/* Whether a version has this path, or has a file where the path needs a folder. */
static bool is_taken(const struct include_graph *graph, const char *path)
{
	for (const char *end = path; *end;) {
		end = strchrnul(end + 1, '/');
		if (intern_find(&graph->paths, path, (size_t)(end - path)))
			return true;
	}
	return false;
}

void graph_init(struct include_graph *graph, const struct change *change,
		struct generated_files generated_files)
{
	*graph = (struct include_graph){ .change = change, .generated_files = generated_files };
	for (enum side side = OLD; side < NR_SIDES; side++)
		for (uint32_t i = 0, next = 0; i < change->side[side].nr_files; i++) {
			const struct snapshot_file *file = &change->side[side].files[i];
			struct node *node =
				next < graph->nodes.nr &&
						equals(graph->nodes.at[next].path, file->path)
					? &graph->nodes.at[next]
					: add_node(graph, file->path);

			next = (uint32_t)(node - graph->nodes.at) + 1;
			node->file[side] = file;
			if (file->mode == MODE_LINK)
				intern_add_string(&graph->link_names, path_basename(file->path));
		}
	vec_each(node, &graph->nodes)
		node->is_changed = !node->file[OLD] || !node->file[NEW] ||
				   node->file[OLD]->mode != node->file[NEW]->mode ||
				   !equals(node->file[OLD]->id, node->file[NEW]->id);
	for (uint32_t i = 0; i < change->nr_files; i++)
		for (enum side side = OLD; side < NR_SIDES; side++)
			if (change->files[i].path[side])
				add_node(graph, change->files[i].path[side])->change[side] =
					&change->files[i];
	vec_each(file, generated_files.files) {
		if (!file_is_c(file->path) || is_taken(graph, file->path))
			continue;

		struct node *node = add_node(graph, file->path);

		node->is_untracked = true;
		node->disk_path = file->disk_path;
	}
}

void graph_release(struct include_graph *graph)
{
	vec_each(node, &graph->nodes) {
		if (node->is_changed)
			vec_release(&node->mentions[OLD]);
		vec_release(&node->mentions[NEW]);
		vec_release(&node->includes);
		vec_release(&node->includers);
	}
	vec_each(matches, &graph->matches)
		vec_release(matches);
	vec_each(definitions, &graph->definitions)
		vec_release(definitions);
	vec_release(&graph->nodes);
	vec_release(&graph->first_namesakes);
	vec_release(&graph->matches);
	vec_release(&graph->definitions);
	vec_release(&graph->queue);
	intern_release(&graph->paths);
	intern_release(&graph->basenames);
	intern_release(&graph->names);
	intern_release(&graph->macros);
	intern_release(&graph->link_names);
	index_release(&graph->index);
	arena_release(&graph->arena);
}

uint32_t graph_find(const struct include_graph *graph, const char *path)
{
	return intern_find_string(&graph->paths, path);
}

static bool may_pass_link(const struct include_graph *graph, const char *path)
{
	for (size_t length; *path; path += length + (path[length] == '/'))
		if (intern_find(&graph->link_names, path, length = strcspn(path, "/")))
			return true;
	return false;
}

uint32_t graph_follow(const struct include_graph *graph, enum side side, const char *path)
{
	uint32_t number = graph_find(graph, path);
	const struct snapshot_file *file = number ? graph_node(graph, number)->file[side] : NULL;
	struct buffer resolved = { 0 };

	if (file && file->mode == MODE_REGULAR)
		return number;
	if (!may_pass_link(graph, path) ||
	    !snapshot_resolve(&resolved, &graph->change->side[side], path))
		number = 0;
	else
		number = graph_find(graph, resolved.bytes);
	buffer_release(&resolved);
	file = number ? graph_node(graph, number)->file[side] : NULL;
	return file && file->mode == MODE_REGULAR ? number : 0;
}

static uint32_t first_namesake(const struct include_graph *graph, const char *name, size_t length)
{
	const uint32_t number = intern_find(&graph->basenames, name, length);

	return number ? graph->first_namesakes.at[number - 1] : 0;
}

static bool is_link(const struct node *node, enum side side)
{
	return node->file[side] && node->file[side]->mode == MODE_LINK;
}

/*
 * The suffix of an include name that every matching path must have: what follows the last ".." or
 * possible symbolic link.
 */
static const char *certain_tail(const struct include_graph *graph, const char *name)
{
	const char *tail = name;

	for (const char *slash; (slash = strchr(name, '/')); name = slash + 1)
		if (slash == name || starts_with(name, "../") ||
		    intern_find(&graph->link_names, name, (size_t)(slash - name)))
			tail = slash + 1;
	return tail;
}

id_vec graph_matches(struct include_graph *graph, const char *name)
{
	const uint32_t known = intern_add_string(&graph->names, name);

	if (known <= graph->matches.nr)
		return graph->matches.at[known - 1];

	const char *tail = certain_tail(graph, path_join(&graph->arena, "", name));
	const char *last = path_basename(tail);
	id_vec matches = { 0 };

	for (uint32_t number = first_namesake(graph, last, strlen(last)); number;
	     number = graph_node(graph, number)->next_namesake)
		if (path_ends_with(graph_node(graph, number)->path, tail))
			vec_push(&matches, number);
	vec_push(&graph->matches, matches);
	return matches;
}

void graph_add_root(struct include_graph *graph, uint32_t node)
{
	if (!graph_node(graph, node)->is_queued)
		vec_push(&graph->queue, node);
	graph_node(graph, node)->is_queued = true;
}

static void add_edge(struct include_graph *graph, uint32_t from, uint32_t to)
{
	vec_push(&graph_node(graph, from)->includes, to);
	graph_add_root(graph, to);
}

static void add_edges(struct include_graph *graph, uint32_t from, const struct mention *mention)
{
	if (mention->kind == MENTION_ANYTHING) {
		graph_node(graph, from)->includes_anything = true;
		return;
	}

	const id_vec matches = graph_matches(graph, mention->name);

	vec_each(to, &matches)
		add_edge(graph, from, *to);
}

static void add_definition(struct include_graph *graph, const struct mention *definition)
{
	const uint32_t number = intern_add_string(&graph->macros, definition->macro);

	if (number > graph->definitions.nr)
		vec_push(&graph->definitions, (mention_vec){ 0 });

	mention_vec *known = &graph->definitions.at[number - 1];

	if (!known->nr || known->at->kind != definition->kind ||
	    (definition->name && !equals(known->at->name, definition->name)))
		vec_push(known, *definition);
}

void graph_add_forced(struct include_graph *graph, uint32_t unit, const char *name)
{
	add_edges(graph, unit, &(struct mention){ MENTION_QUOTED, name, NULL });
}

void graph_add_macro(struct include_graph *graph, const char *assignment)
{
	const size_t length = strcspn(assignment, "=");
	mention_vec definitions = { 0 };

	if (assignment[length])
		scan_definition(&definitions, arena_strndup(&graph->arena, assignment, length),
				assignment + length + 1, &graph->arena);
	vec_each(definition, &definitions)
		add_definition(graph, definition);
	vec_release(&definitions);
}

int node_read(struct buffer *out, const struct node *node, enum side side, struct error *err)
{
	const struct file_change *change = node->change[side];

	if (node->is_untracked)
		buffer_add(out, node->untracked_text, node->untracked_size);
	else if (change && change->text[side])
		buffer_add(out, change->text[side], change->size[side]);
	else
		return file_read(out, node->file[side], err);
	return 1;
}

/* It is read once, so that both versions get the same bytes. A link is not followed. */
void graph_read_generated(struct include_graph *graph, struct node *node)
{
	struct buffer raw = { 0 }, text = { 0 };
	struct stat status;
	char id[OBJECT_ID_SIZE];

	if (node->is_untracked && !node->file[NEW] && !lstat(node->disk_path, &status) &&
	    S_ISREG(status.st_mode) && (size_t)status.st_size <= MEGABYTES(MAX_FILE_MB) &&
	    !buffer_read_file(&raw, node->disk_path)) {
		generated_adapt(&text, &raw, node->path, &graph->generated_files);
		object_id_of(id, &text);

		const struct snapshot_file file = { .path = node->path,
						    .id = arena_strdup(&graph->arena, id) };

		node->file[OLD] = node->file[NEW] =
			arena_copy(&graph->arena, &file, 1, sizeof(file));
		node->untracked_text = arena_strndup(&graph->arena, text.bytes, text.size);
		node->untracked_size = text.size;
	}
	buffer_release(&raw);
	buffer_release(&text);
}

/* Keeps only the includes in the node; its definitions go to the graph. */
static void use_mentions(struct include_graph *graph, uint32_t number, mention_vec *mentions)
{
	uint32_t kept = 0;

	vec_each(mention, mentions) {
		if (mention->macro) {
			add_definition(graph, mention);
			continue;
		}
		if (mention->kind != MENTION_MACRO)
			add_edges(graph, number, mention);
		mentions->at[kept++] = *mention;
	}
	mentions->nr = kept;
}

/* A text that the index lacks. */
struct missing {
	const struct node *node;
	enum side side;
	struct buffer entry;
};

/* Returns like node_read(). */
static int read_entry(struct missing *missing, struct error *err)
{
	struct buffer text = { 0 };
	const int status = node_read(&text, missing->node, missing->side, err);

	if (status > 0)
		index_scan(&missing->entry, missing->node->file[missing->side]->id, &text);
	buffer_release(&text);
	return status;
}

static void take_entry(struct include_graph *graph, struct missing *missing)
{
	if (missing->entry.size)
		index_add(&graph->index, &missing->entry);
	buffer_release(&missing->entry);
}

/* What fails here is read again by scan_side(), which tells why. */
static void read_quietly(void *list, uint32_t number)
{
	struct error ignored;

	read_entry((struct missing *)list + number, &ignored);
}

/* Brings the queued files before position "end" into the index. */
static void index_batch(struct include_graph *graph, uint32_t end)
{
	VEC(struct missing) list = { 0 };

	for (uint32_t i = graph->nr_scanned; i < end; i++) {
		struct node *node = graph_node(graph, graph->queue.at[i]);

		graph_read_generated(graph, node);
		if (node->file[NEW] && node->file[NEW]->mode == MODE_REGULAR &&
		    !index_has(&graph->index, node->file[NEW]->id))
			vec_push(&list, (struct missing){ node, .side = NEW });
	}
	parallel_for(list.nr, graph->nr_threads, read_quietly, list.at);
	vec_each(missing, &list)
		take_entry(graph, missing);
	vec_release(&list);
}

static int scan_side(struct include_graph *graph, uint32_t number, enum side side,
		     struct error *err)
{
	struct node *node = graph_node(graph, number);

	if (!node->file[side] || node->file[side]->mode == MODE_SUBMODULE)
		return 0;
	if (is_link(node, side)) {
		const uint32_t target = graph_follow(graph, side, node->path);

		if (target)
			add_edge(graph, number, target);
		return 0;
	}

	struct missing missing = { node, .side = side };
	const int status =
		index_has(&graph->index, node->file[side]->id) ? 1 : read_entry(&missing, err);

	take_entry(graph, &missing);
	node->is_too_large |= !status;
	if (status <= 0)
		return status;

	const struct vocabulary vocabulary =
		index_recall(&node->mentions[side], &graph->index, node->file[side]->id);

	if (side == NEW || !node->file[NEW])
		node->vocabulary = vocabulary;
	use_mentions(graph, number, &node->mentions[side]);
	return 0;
}

static int scan_node(struct include_graph *graph, uint32_t number, struct error *err)
{
	struct node *node = graph_node(graph, number);

	if (scan_side(graph, number, NEW, err))
		return -1;
	if (node->is_changed || is_link(node, OLD))
		return scan_side(graph, number, OLD, err);
	node->mentions[OLD] = node->mentions[NEW];
	return 0;
}

/*
 * Adds the edges for "#include MACRO". A macro that no file and no flag defines is a system
 * header's, or its #include is never reached.
 */
static void expand_macros(struct include_graph *graph, uint32_t number, enum side side)
{
	vec_each(mention, &graph_node(graph, number)->mentions[side]) {
		const uint32_t macro = mention->kind == MENTION_MACRO
					       ? intern_find_string(&graph->macros, mention->name)
					       : 0;

		if (macro)
			vec_each(definition, &graph->definitions.at[macro - 1])
				add_edges(graph, number, definition);
	}
}

static void expand_all_macros(struct include_graph *graph)
{
	for (uint32_t i = 0; i < graph->nr_scanned; i++) {
		expand_macros(graph, graph->queue.at[i], OLD);
		expand_macros(graph, graph->queue.at[i], NEW);
	}
}

static bool is_moved(const struct node *node)
{
	return node->is_changed &&
	       (!node->file[OLD] || !node->file[NEW] || is_link(node, OLD) || is_link(node, NEW));
}

static bool has_other_code(const struct node *node)
{
	const struct file_change *file = node->change[NEW];

	return node->is_changed && (is_moved(node) || file_type_of(node->path) != TYPE_C_HEADER ||
				    !file || file != node->change[OLD] || !file->text[OLD] ||
				    !file->text[NEW] || !scan_same_tokens(file->text, file->size));
}

enum node_mark {
	MARK_CHANGE,
	MARK_CODE_CHANGE,
	MARK_MOVE,
	NR_MARKS
};

static bool *flag_of(struct node *node, enum node_mark mark)
{
	return mark == MARK_CHANGE ? &node->sees_change
	       : mark == MARK_MOVE ? &node->sees_move
				   : &node->sees_code_change;
}

static void mark_includers(struct include_graph *graph, enum node_mark mark)
{
	id_vec stack = { 0 };

	for (uint32_t number = 1; number <= graph->nodes.nr; number++) {
		struct node *node = graph_node(graph, number);

		*flag_of(node, mark) = false;
		if (mark == MARK_CHANGE ? node->is_changed
		    : mark == MARK_MOVE ? is_moved(node)
					: has_other_code(node))
			vec_push(&stack, number);
	}
	for (uint32_t number = 1; stack.nr && number <= graph->nodes.nr; number++)
		if (graph_node(graph, number)->includes_anything)
			vec_push(&stack, number);
	while (stack.nr) {
		struct node *node = graph_node(graph, vec_pop(&stack));

		if (*flag_of(node, mark))
			continue;
		*flag_of(node, mark) = true;
		vec_each(includer, &node->includers)
			vec_push(&stack, *includer);
	}
	vec_release(&stack);
}

static void finish(struct include_graph *graph)
{
	vec_each(number, &graph->queue)
		graph_node(graph, *number)->includers.nr = 0;
	vec_each(number, &graph->queue) {
		id_vec *includes = &graph_node(graph, *number)->includes;

		id_vec_sort(includes);
		vec_each(included, includes)
			vec_push(&graph_node(graph, *included)->includers, *number);
	}
	for (enum node_mark mark = 0; mark < NR_MARKS; mark++)
		mark_includers(graph, mark);
}

static int scan_batch(struct include_graph *graph, struct error *err)
{
	const uint32_t end = MIN(graph->queue.nr, graph->nr_scanned + BATCH_SIZE);

	index_batch(graph, end);
	while (graph->nr_scanned < end)
		if (scan_node(graph, graph->queue.at[graph->nr_scanned++], err))
			return -1;
	if (graph->nr_scanned == graph->queue.nr)
		expand_all_macros(graph);
	return 1;
}

int graph_scan(struct include_graph *graph, const struct budget *budget, struct error *err)
{
	int status = 1;

	while (status > 0 && graph->nr_scanned < graph->queue.nr) {
		budget_progress(budget, "indexing %u/%u", graph->nr_scanned, graph->queue.nr);
		status = budget_spent(budget) ? 0 : scan_batch(graph, err);
	}
	if (status > 0)
		finish(graph);
	index_save(&graph->index);
	return status;
}

uint64_t *graph_new_set(const struct include_graph *graph)
{
	return xcalloc(bits_words(graph->nodes.nr + 1), sizeof(uint64_t));
}

void graph_reach(id_vec *out, const struct include_graph *graph, uint32_t from, uint64_t *seen)
{
	if (bits_has(seen, from))
		return;
	bits_add(seen, from);
	vec_push(out, from);
	for (uint32_t i = out->nr - 1; i < out->nr; i++)
		vec_each(next, &graph_node(graph, out->at[i])->includes)
			if (!bits_has(seen, *next)) {
				bits_add(seen, *next);
				vec_push(out, *next);
			}
}
