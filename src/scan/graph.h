/*
 * The include graph: which file may include which, in either version and under any flags. A name in
 * an #include line stands for every file whose path ends that way, so the graph over-approximates
 * what a unit reads.
 */
#ifndef SCAN_GRAPH_H
#define SCAN_GRAPH_H

#include "repo/listing.h"
#include "scan/generated.h"
#include "scan/index.h"
#include "util/budget.h"

struct node {
	const char *path;
	const struct snapshot_file *file[NR_SIDES]; /* NULL on a side that lacks it */
	const struct file_change *change[NR_SIDES]; /* NULL unless the diff shows it */
	mention_vec mentions[NR_SIDES]; /* shared by both sides if the file is unchanged */
	struct vocabulary vocabulary;	/* of the newest version */
	id_vec includes, includers;
	uint32_t next_namesake; /* another node with the same last component, or zero */
	bool is_untracked;	/* a generated file, which both versions share; see generated.h */
	const char *disk_path, *untracked_text;
	size_t untracked_size;
	bool is_changed;
	bool is_queued, is_too_large;
	bool includes_anything; /* it has an #include that only the preprocessor can resolve */
	bool sees_change;	/* it is, or may include, a changed file */
	bool sees_code_change;	/* the same, but not counting a header whose tokens are unchanged */
	/* The same, for an added or removed file, which may shadow another or stop doing so. */
	bool sees_move;
};

/* Nodes are numbered from 1. */
struct include_graph {
	const struct change *change;
	struct generated_files generated_files;
	struct intern paths;
	VEC(struct node) nodes;
	struct intern basenames;
	id_vec first_namesakes; /* by the number of the last component, less one */
	struct intern names;	/* as #include lines spell them */
	VEC(id_vec) matches;	/* by the number of the name, less one */
	struct intern macros;
	VEC(mention_vec) definitions; /* by the number of the macro, less one */
	struct intern link_names;     /* the last components of links */
	struct index index;
	unsigned nr_threads; /* for reading what the index lacks */
	id_vec queue;
	uint32_t nr_scanned; /* of the queue */
	struct arena arena;
};

static inline struct node *graph_node(const struct include_graph *graph, uint32_t number)
{
	return &graph->nodes.at[number - 1];
}

/* Makes the nodes, and reads nothing yet. */
void graph_init(struct include_graph *graph, const struct change *change,
		struct generated_files generated_files);
void graph_release(struct include_graph *graph);

/* These return a node's number, or zero if there is none. graph_follow() follows symbolic links. */
uint32_t graph_find(const struct include_graph *graph, const char *path);
uint32_t graph_follow(const struct include_graph *graph, enum side side, const char *path);

/* The files that a name in an #include line may stand for. */
id_vec graph_matches(struct include_graph *graph, const char *name);

/* For the next graph_scan(): a file to start from, and what a unit's flags include and define. */
void graph_add_root(struct include_graph *graph, uint32_t node);
void graph_add_forced(struct include_graph *graph, uint32_t unit, const char *name);
void graph_add_macro(struct include_graph *graph, const char *assignment);

/* Reads an untracked file, unless that is done. Until then, neither version has it. */
void graph_read_generated(struct include_graph *graph, struct node *node);

/* Reads all that is reachable. Returns 1, 0 if the budget ended first (call it again), or -1. */
int graph_scan(struct include_graph *graph, const struct budget *budget, struct error *err);

/* Appends what is reachable from "from" and not yet in the bit set "seen", and adds it there. */
void graph_reach(id_vec *out, const struct include_graph *graph, uint32_t from, uint64_t *seen);

/* An empty bit set for nodes. Free it. */
uint64_t *graph_new_set(const struct include_graph *graph);

/* Like file_read(). */
int node_read(struct buffer *out, const struct node *node, enum side side, struct error *err);

#endif
