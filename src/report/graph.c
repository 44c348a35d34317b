/*
 * The picture is a forest that grows to the right. Its roots are the changed functions. An
 * impacted function hangs from the one that its nearest chain comes from, and a function that a
 * proof cleared hangs from a neighbour in the call graph.
 */
#include "report/graph.h"

#include "report/markup.h"
#include "report/words.h"
#include "util/intern.h"
#include "util/map.h"

#include <string.h>

enum {
	MOST_COLUMNS = 5,
	MOST_ROWS = 7,
	ROWS_FOR_CLEARED = 2,
	LONGEST_NAME = 22,
	NAME_START = 9,

	NODE_WIDTH = 184,
	NODE_HEIGHT = 40,
	COLUMN_PITCH = 232,
	ROW_PITCH = 50,
	MARGIN = 4,
};

struct node {
	const char *file, *name;
	const struct changed_function *changed;
	const struct group *impact;
	uint32_t nr_cleared;

	struct node *parent;
	bool is_attached, is_shown;
	uint32_t column, row;
};

struct graph {
	const struct report *report;
	anchor_finder *find_anchor;
	void *page;

	struct node *nodes; /* changed, then impacted from the nearest, then cleared */
	uint32_t nr_nodes;
	struct intern names;
	struct map numbers;
	uint32_t nr_shown[MOST_COLUMNS], nr_hidden[MOST_COLUMNS];
	struct arena arena;
};

#define each_node(node, graph) \
	for (struct node *node = (graph)->nodes; node < (graph)->nodes + (graph)->nr_nodes; node++)

static uint64_t node_key(struct graph *graph, const char *file, const char *name)
{
	return map_key(intern_add_string(&graph->names, file),
		       intern_add_string(&graph->names, name));
}

static struct node *find_node(struct graph *graph, const char *file, const char *name)
{
	const uint32_t number = map_get(&graph->numbers, node_key(graph, file, name));

	return number ? &graph->nodes[number - 1] : NULL;
}

static struct node *add_node(struct graph *graph, const char *file, const char *name)
{
	const uint64_t key = node_key(graph, file, name);

	if (!map_get(&graph->numbers, key)) {
		graph->nodes[graph->nr_nodes++] = (struct node){ .file = file, .name = name };
		map_put(&graph->numbers, key, graph->nr_nodes);
	}
	return &graph->nodes[map_get(&graph->numbers, key) - 1];
}

static void add_nodes(struct graph *graph, const struct marks *marks)
{
	const struct result *result = graph->report->result;
	const struct pathspec *paths = graph->report->paths;

	ARENA_NEW(&graph->arena, graph->nodes,
		  (size_t)result->functions.nr + marks->groups.nr + result->cleared.nr);
	vec_each(function, &result->functions)
		if (pathspec_matches(paths, function->file))
			add_node(graph, function->file, function->name)->changed = function;
	vec_each(group, &marks->groups) {
		const struct impacted *statement = group->first->statement;

		add_node(graph, statement->file, statement->function)->impact = group;
	}
	vec_each(cleared, &result->cleared)
		if (pathspec_matches(paths, cleared->file))
			add_node(graph, cleared->file, cleared->function)->nr_cleared +=
				cleared->end_line - cleared->line + 1;
}

static void attach(struct node *node, struct node *parent, uint32_t column)
{
	node->parent = parent;
	node->column = column;
	node->is_attached = true;
}

static void attach_impacted(struct graph *graph, struct node *node)
{
	const struct step *step = node->impact->first->statement->step;

	for (const struct step *cause = step; cause; cause = cause->cause) {
		struct node *parent = find_node(graph, cause->file, cause->function);

		if (parent && parent->is_attached) {
			attach(node, parent, parent->column + 1);
			return;
		}
	}
	attach(node, NULL, step && step->cause);
}

static bool is_proved(const struct node *node)
{
	return node->changed ? status_is_proved(node->changed->status) : !node->impact;
}

static void offer_parent(struct node *node, struct node *parent, uint32_t column)
{
	if (!node || !parent || !parent->is_attached || parent->column + 1 != column)
		return;
	if (!node->is_attached || (!node->impact && node->column == column && is_proved(parent)))
		attach(node, parent, column);
}

static void attach_nodes(struct graph *graph)
{
	each_node(node, graph) {
		if (node->changed)
			attach(node, NULL, 0);
		else if (node->impact)
			attach_impacted(graph, node);
	}
	for (uint32_t column = 1; column < MOST_COLUMNS; column++) {
		vec_each(call, &graph->report->result->calls) {
			struct node *caller = find_node(graph, call->caller_file, call->caller);
			struct node *callee = find_node(graph, call->callee_file, call->callee);

			offer_parent(caller, callee, column);
			offer_parent(callee, caller, column);
		}
	}
	each_node(node, graph)
		if (!node->is_attached)
			attach(node, NULL, 1);
}

static bool may_show(const struct node *node, uint32_t column)
{
	return node->column == column && !node->is_shown &&
	       (!node->parent || node->parent->is_shown);
}

/* Proved functions keep a few rows to themselves, however wide the impact is. */
static void choose_nodes(struct graph *graph, uint32_t column)
{
	uint32_t *shown = &graph->nr_shown[column];

	each_node(node, graph) {
		if (*shown < ROWS_FOR_CLEARED && is_proved(node) && may_show(node, column)) {
			node->is_shown = true;
			++*shown;
		}
	}
	each_node(node, graph) {
		if (*shown < MOST_ROWS && may_show(node, column)) {
			node->is_shown = true;
			++*shown;
		}
		if (!node->is_shown && MIN(node->column, MOST_COLUMNS - 1) == column)
			graph->nr_hidden[column]++;
	}
}

/* Children keep the order of their parents, so no two edges cross. */
static void assign_rows(struct graph *graph, uint32_t column)
{
	uint32_t row = 0;

	for (uint32_t parent_row = 0; parent_row <= MOST_ROWS; parent_row++)
		each_node(node, graph)
			if (node->is_shown && node->column == column &&
			    (node->parent ? node->parent->row : MOST_ROWS) == parent_row)
				node->row = row++;
}

static unsigned left_of(uint32_t column)
{
	return MARGIN + column * COLUMN_PITCH;
}

static unsigned top_of(uint32_t row)
{
	return MARGIN + row * ROW_PITCH;
}

/* An edge that a proof stops ends above the middle of an impacted box, clear of its arrow. */
static void add_edge(struct buffer *out, const struct node *from, const struct node *to,
		     bool spreads)
{
	const unsigned from_x = left_of(from->column) + NODE_WIDTH;
	const unsigned from_y = top_of(from->row) + NODE_HEIGHT / 2;
	const unsigned to_x = left_of(to->column);
	const unsigned to_y = top_of(to->row) + NODE_HEIGHT / (to->impact && !spreads ? 8 : 2);
	const unsigned middle = (from_x + to_x) / 2 - 4;

	markup(out, "<path class=\"%s\" d=\"M%u %uC%u %u %u %u %u %uH%u\"/>\n",
	       spreads ? "spreads" : "stopped", from_x, from_y, middle, from_y, middle, to_y,
	       to_x - 10, to_y, to_x - (spreads ? 1 : 6));
}

static void add_edges(struct buffer *out, struct graph *graph)
{
	each_node(node, graph)
		if (node->is_shown && node->parent)
			add_edge(out, node->parent, node, node->impact);

	/* Also draw stopped edges from a proved edit to callers that have another parent. */
	vec_each(call, &graph->report->result->calls) {
		const struct node *caller = find_node(graph, call->caller_file, call->caller);
		const struct node *callee = find_node(graph, call->callee_file, call->callee);

		if (callee && callee->is_shown && callee->changed && is_proved(callee) && caller &&
		    caller->is_shown && caller->column == 1 && caller->parent != callee)
			add_edge(out, callee, caller, false);
	}
}

static const char *describe(struct graph *graph, const struct node *node)
{
	const uint32_t lines = node->impact ? node->impact->nr_lines : node->nr_cleared;
	const char *count = arena_printf(&graph->arena, "%u line%s %s", lines, plural(lines),
					 node->impact ? "impacted" : "proved clear");

	if (!node->changed)
		return count;
	if (status_is_proved(node->changed->status))
		return "changed, proved equivalent";
	if (node->changed->status == STATUS_ADDED || node->changed->status == STATUS_REMOVED)
		return status_phrase(node->changed->status);
	return arena_printf(&graph->arena, "changed, %s",
			    node->impact ? count : status_phrase(node->changed->status));
}

static const char *node_anchor(const struct graph *graph, const struct node *node)
{
	const struct changed_function *function = node->changed;
	const char *anchor = NULL;

	if (!function)
		return node->impact ? graph->find_anchor(graph->page, NEW, node->file,
							 node->impact->first->line)
				    : NULL;
	for (uint32_t line = function->line; !anchor && line <= function->end_line; line++)
		anchor = graph->find_anchor(graph->page,
					    function->status == STATUS_REMOVED ? OLD : NEW,
					    node->file, line);
	return anchor;
}

/* Long names tend to share their start, so most of what is kept is the end. */
static const char *shorten(struct arena *arena, const char *name)
{
	const size_t length = strlen(name);

	if (length <= LONGEST_NAME)
		return name;
	return arena_printf(arena, "%.*s\xe2\x80\xa6%s", NAME_START, name,
			    name + length - (LONGEST_NAME - NAME_START - 1));
}

static void add_box(struct buffer *out, struct graph *graph, const struct node *node)
{
	const char *anchor = node_anchor(graph, node);
	const char *name = shorten(&graph->arena, node->name);

	if (anchor)
		markup(out, "<a href=\"#%s\">", anchor);
	markup(out,
	       "<g class=\"node %s %s\" transform=\"translate(%u %u)\"><title>%s in %s</title>",
	       node->changed ? "changed" : "unchanged", is_proved(node) ? "proved" : "impacted",
	       left_of(node->column), top_of(node->row), node->name, node->file);
	markup(out, "<rect width=\"%u\" height=\"%u\" rx=\"6\"/>", NODE_WIDTH, NODE_HEIGHT);
	markup(out,
	       "<text x=\"9\" y=\"17\">%s</text><text class=\"detail\" x=\"9\" y=\"32\">%s</text>",
	       name, describe(graph, node));
	buffer_add_string(out, anchor ? "</g></a>\n" : "</g>\n");
}

static void draw(struct buffer *out, struct graph *graph)
{
	uint32_t columns = 0, rows = 0;

	for (uint32_t column = 0; column < MOST_COLUMNS; column++) {
		const uint32_t used = graph->nr_shown[column] + (graph->nr_hidden[column] > 0);

		columns = used ? column + 1 : columns;
		rows = MAX(rows, used);
	}
	markup(out,
	       "<svg class=\"graph\" width=\"%u\" height=\"%u\" role=\"group\" "
	       "aria-label=\"How the impact spreads\">\n",
	       left_of(columns - 1) + NODE_WIDTH + MARGIN, top_of(rows - 1) + NODE_HEIGHT + MARGIN);
	add_edges(out, graph);
	each_node(node, graph)
		if (node->is_shown)
			add_box(out, graph, node);
	for (uint32_t column = 0; column < columns; column++)
		if (graph->nr_hidden[column])
			markup(out, "<text class=\"detail\" x=\"%u\" y=\"%u\">and %u more</text>\n",
			       left_of(column) + 9, top_of(graph->nr_shown[column]) + 14,
			       graph->nr_hidden[column]);
	buffer_add_string(out, "</svg>\n");
}

void graph_add_svg(struct buffer *out, const struct report *report, const struct marks *marks,
		   anchor_finder *find_anchor, void *page)
{
	struct graph graph = { .report = report, .find_anchor = find_anchor, .page = page };

	add_nodes(&graph, marks);
	attach_nodes(&graph);
	for (uint32_t column = 0; column < MOST_COLUMNS; column++) {
		choose_nodes(&graph, column);
		assign_rows(&graph, column);
	}
	if (graph.nr_nodes)
		draw(out, &graph);
	intern_release(&graph.names);
	map_release(&graph.numbers);
	arena_release(&graph.arena);
}
