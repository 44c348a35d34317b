/* The loader's state, shared by the files of this folder. */
#ifndef LOAD_LOADER_H
#define LOAD_LOADER_H

#include "build/guess.h"
#include "load/edit.h"
#include "load/variants.h"
#include "repo/checkout.h"
#include "scan/outline.h"
#include "util/map.h"

enum role {
	ROLE_NONE,
	ROLE_UNIT,
	ROLE_OUTSIDE, /* code that may link with the units, and is not parsed */
};

/* A unit under one choice of flags. */
struct attempt {
	str_vec flags[NR_SIDES];
	bool is_plain;		/* clang does not imitate the build's compiler */
	str_vec args[NR_SIDES]; /* all that the parser is given */
	const struct ir_unit *ir[NR_SIDES];
};

/* A precompiled header, for sketches. */
struct prefix {
	uint32_t header;
	str_vec args;
	const struct ir_unit *ir; /* NULL until it is parsed */
	const char *flag;	  /* the FRONTEND_SKETCH flag that selects it */
	bool is_written[NR_SIDES];
};

enum unit_state {
	UNIT_IDLE,
	UNIT_STARTED,
	UNIT_DONE,
};

struct unit {
	uint32_t node[NR_SIDES]; /* zero on a side that lacks it */
	struct given_flags given[NR_SIDES];
	const struct compiler *compiler[NR_SIDES];
	id_vec ambiguous;   /* as in struct guess */
	bool is_standalone; /* a header or fragment that no unit reads, parsed by itself */
	bool is_affected;   /* the change may alter it */
	bool differs;	    /* each side is parsed; otherwise the new one stands for both */
	bool uses_change;   /* it mentions a name whose definition changed in a header */
	/* Only the new side is parsed, to follow a lead, though the old may differ. */
	bool skips_old;
	bool is_sketch; /* it is parsed with its first header precompiled */
	uint32_t work;	/* see unit_work(); zero until it is asked for */
	bool is_guessed;
	bool is_optional;      /* a copy for a configuration that need not compile here */
	bool is_not_built;     /* by this configuration, like a port to another system */
	bool has_other_target; /* it is for another machine than the rest, and so is left out too */
	enum unit_state state;
	struct attempt chosen, trial; /* "trial" is a retry with fallback flags */
	bool is_trying, is_retried;
	unsigned next_fallback;
	const char *origin[NR_SIDES];
};

struct loader {
	const struct change *change;
	const struct config *config;
	struct frontend_options options;
	struct frontend *frontend;
	uint32_t nr_listed; /* nodes */
	bool is_listed, is_large;
	bool knows_build;     /* the build is known to compile some unit */
	bool has_nearest;     /* every unit of LOAD_NEAREST is done */
	uint32_t nr_follows;  /* calls of loader_follow() */
	uint32_t followed_ms; /* the estimated parse time of the units that those calls added */
	VEC(struct prefix *) prefixes;
	struct map outlined; /* by node: an index into "outlines" + 1 */
	VEC(definition_vec) outlines;

	const struct loader *parent; /* the default configuration's loader; NULL in that loader */
	const struct variant *variant;
	struct build *build; /* the parent's, unless the variant names another */
	/* By node: 0 if unknown, 2 if it mentions a macro of the variant, else 1. */
	uint8_t *sees_variant;
	str_vec notes;
	struct include_graph graph;
	struct guesser guesser;
	VEC(struct unit) units;
	VEC(struct unit) copies; /* see loader_load_copies() */
	struct sources with_copies;
	source_vec aligned; /* the changed sources, after the rewrites of shapes.h */
	/* By the addresses of the parsed units: an index into "aligned" + 1. */
	struct map aligned_at;
	struct map unit_numbers; /* from a node and a side, to the index of its unit plus one */
	id_vec outside;		 /* the nodes of outside code */
	/* Those nodes and what they may include, until their names are found. */
	id_vec outside_files;
	uint32_t *outside_reader; /* by node: outside code that may include it, or zero */
	uint64_t *public_headers;

	struct checkout checkout[NR_SIDES];
	uint64_t *written[NR_SIDES];
	struct map written_at; /* by node and side: the value of nr_written when it was written */
	uint32_t nr_written;

	struct intern outside_names;
	struct map reported; /* the gaps so far, by node and reason */
	struct sources sources;
	struct arena arena;
};

static inline struct node *loader_node(const struct loader *loader, uint32_t number)
{
	return graph_node(&loader->graph, number);
}

/* The unit whose main file is the node, or NULL. */
static inline struct unit *unit_at(const struct loader *loader, uint32_t node, enum side side)
{
	const uint32_t number = map_get(&loader->unit_numbers, map_key(node, side));

	return number ? &loader->units.at[number - 1] : NULL;
}

/* The side that names a unit: the new one, unless the unit was removed. */
static inline enum side unit_side(const struct unit *unit)
{
	return unit->node[NEW] ? NEW : OLD;
}

/* units.c: lists the files and opens the build. */
int units_start(struct loader *loader, struct error *err);

/*
 * Finds the units and their given flags, and what each may read. Returns 1, 0 if the budget ended,
 * or -1.
 */
int units_list(struct loader *loader, const struct budget *budget, struct error *err);
void units_add(struct loader *loader, uint32_t old, uint32_t new, bool is_standalone);

/* The same file on the other side, under its name there; zero if there is none. */
uint32_t counterpart(const struct loader *loader, uint32_t number, enum side side);

bool is_excluded(const struct loader *loader, const char *path);
bool is_ignored(const struct loader *loader, const char *path);

/* inputs.c: call list_inputs() once the graph is scanned. write_inputs() is a job's "prepare". */
void list_inputs(struct loader *loader);
int write_inputs(struct parse_job *job, struct error *err);

/* parse.c: brings the units, given by index, to UNIT_DONE in order. Returns like units_list(). */
int parse_units(struct loader *loader, const id_vec *indexes, const struct budget *budget,
		struct error *err);
struct parse_job parse_job_of(struct loader *loader, const struct unit *unit, enum side side,
			      const char *const *args, uint32_t nr_args);
const struct ir_unit *unit_failure(const struct unit *unit);

/* Resets a unit whose old side was skipped, or that was sketched, so that it is parsed in full. */
void unit_want_both_sides(struct unit *unit);
void unit_release(struct unit *unit);

/* work.c: about how many microseconds a file takes to parse, with all that it includes. */
struct work {
	uint64_t of_system, of_repository;
};

struct work reach_work(struct loader *loader, uint32_t node);

/* The same estimate for one side of a unit, with a fixed overhead. */
uint32_t unit_work(struct loader *loader, struct unit *unit);

/* Appends the units of a scope that are not done, nearest to the change first. */
void list_pending(id_vec *out, const struct loader *loader, enum load_scope scope);

/* Sorts units by estimated parse time, so that the workers end at about the same time. */
void sort_longest_first(id_vec *indexes, struct loader *loader);

/*
 * Whether the build surely does not compile the unit. False for an edited unit, which is analysed
 * anyway.
 */
bool is_left_out(const struct loader *loader, const struct unit *unit);

/* Whether both versions of the unit are parsed, if only as sketches. */
static inline bool has_both_sides(const struct unit *unit)
{
	return unit->state == UNIT_DONE && !unit->skips_old;
}

/* Whether all that the change can do to a unit is known. */
static inline bool is_compared(const struct unit *unit)
{
	return has_both_sides(unit) && !unit->is_sketch;
}

/* nearest.c: parses LOAD_SKETCHES or LOAD_NEAREST. Returns like units_list(). */
int parse_nearest(struct loader *loader, enum load_scope scope, const struct budget *budget,
		  struct error *err);

/* Makes a unit of each changed header or fragment that no unit reads, or can read. */
void add_standalone_files(struct loader *loader, id_vec *added);

/* A unit that leads point to. "cost" is that of a single lead with the same gain as all of them. */
struct ranked_unit {
	uint32_t index;
	int cost;
};

typedef VEC(struct ranked_unit) ranked_unit_vec;

/* leads.c: appends the idle units that the leads point to, likeliest first. */
void rank_by_leads(ranked_unit_vec *out, struct loader *loader, const lead_vec *leads);

/* prefix.c: the header that is worth precompiling for a unit, or zero. */
uint32_t prefix_header(struct loader *loader, const struct unit *unit);

/* Whether the unit has such a header, and it is the same in both versions. */
bool prefix_serves_both_sides(struct loader *loader, const struct unit *unit);

/* The prefix of a unit that has such a header, and that is parsed with these arguments. */
struct prefix *prefix_of(struct loader *loader, const struct unit *unit, const str_vec *args);

/* The flag that selects a parsed prefix. NULL if it gave no usable precompiled header. */
const char *prefix_flag(struct loader *loader, struct prefix *prefix);

/* Writes the precompiled header that such a flag names into the checkout. */
int prefix_write(struct loader *loader, enum side side, const char *flag, struct error *err);

/* copies.c: whether two units lower to the same code. Either may be NULL. */
bool is_same_ir(const struct ir_unit *a, const struct ir_unit *b);

/* outside.c */
void find_outside_readers(struct loader *loader);

/*
 * Collects the identifiers in outside code. Only the whole program needs them: until then, outside
 * code may use any external name.
 */
int find_outside_names(struct loader *loader, struct error *err);
/* public.c */
void find_public_headers(struct loader *loader);

/* The public headers, less those that the loaded units show to be private. Free the bit set. */
uint64_t *find_offered_headers(const struct loader *loader);

/* readings.c: how the units that are done use one file, on one side. */
struct reading {
	/* Some unit reads it, even one that failed; its own standalone parse does not count. */
	bool is_read;
	bool is_not_built; /* it is itself a unit that is not built here */
	bool is_included;  /* by another unit, which parsed */
	VEC(struct file_reader {
		const struct ir_unit *ir;
		uint32_t file;
	}) readers; /* the units that read it and parsed */
};

struct reading *readings_find(const struct loader *loader);
void readings_free(struct reading *readings, const struct loader *loader);

/* Whether units read the file, and all of them skip the line. */
bool reading_skips(const struct reading *reading, uint32_t line);

/* Node zero has empty readings. */
static inline const struct reading *reading_of(const struct reading *readings, uint32_t node,
					       enum side side)
{
	return &readings[node * NR_SIDES + side];
}

/*
 * variants.c: whether a unit may compile to something else under the flags of the loader's
 * variant.
 */
bool variant_applies(struct loader *loader, const struct unit *unit);

/* gaps.c: "is_finished" says that the units of LOAD_NEAREST are done. */
void find_gaps(struct loader *loader, const struct reading *readings, bool is_finished);

#endif
