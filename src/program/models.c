#include "program/models.h"

#include "util/embed.h"
#include "util/intern.h"
#include "util/str.h"

#include <string.h>

EMBED(library_table, "src/program/library.tsv");

struct models {
	struct intern names;
	VEC(const struct model *) by_name;
	struct arena arena;
};

static const char *const state_names[NR_STATES] = {
	"files",    "errno",	       "locale",	"env",	    "random", "token",
	"time",	    "clock",	       "process",	"screen",   "log",    "message",
	"handlers", "errno of output", "distant errno", "own errno"
};
static const char *const flag_names[] = { "effect", "stops",   "jumps", "noreturn",
					  "setjmp", "copies",  "syncs", "wakes",
					  "prints", "exports", "fails", "reports" };
static const char *const result_names[] = { "-",     "same",  "inside",	 "new",	   "resized",
					    "state", "kept",  "outside", "mapped", "status",
					    "count", "index", "stream" };

static const struct model configured[] = {
	[EFFECT_PURE] = { .uses = "R" },
	[EFFECT_OUTPUT] = { .uses = "R", .flags = MODEL_EFFECT },
	[EFFECT_ALLOCATOR] = { .uses = "r", .result = RESULT_NEW, .flags = MODEL_EFFECT },
	[EFFECT_NORETURN] = { .uses = "R", .flags = MODEL_EFFECT | MODEL_STOPS | MODEL_NORETURN },
};

/* The index of the name that "word" spells, less any digits, or "nr". */
static unsigned index_of(const char *word, const char *const *names, unsigned nr)
{
	const size_t length = strcspn(word, "0123456789");
	unsigned i = 0;

	while (i < nr && (strlen(names[i]) != length || strncmp(names[i], word, length) != 0))
		i++;
	return i;
}

static void parse_trait(struct model *model, const char *word)
{
	const bool only_reads = *word == '<', only_writes = *word == '>';
	const unsigned state = index_of(word + (only_reads || only_writes), state_names, NR_STATES);

	if (state == NR_STATES) {
		const unsigned flag = index_of(word, flag_names, ARRAY_SIZE(flag_names));

		model->flags |= flag < ARRAY_SIZE(flag_names) ? 1u << flag : 0;
		return;
	}
	if (!model->reads && !model->writes)
		model->own_state = state;
	model->reads |= only_writes ? 0 : 1u << state;
	model->writes |= only_reads ? 0 : 1u << state;
}

static void define(struct models *models, const char *name, const struct model *model)
{
	const uint32_t id = intern_add_string(&models->names, name);

	vec_reserve(&models->by_name, id + 1);
	models->by_name.at[id] = model;
}

static void parse_row(struct models *models, char *row)
{
	struct model *model = arena_array(&models->arena, 1, sizeof(*model));

	model->uses = strsep(&row, "\t");

	const char *result = strsep(&row, "\t");
	char *traits = strsep(&row, "\t");

	if (!row)
		return;
	model->result = index_of(result, result_names, ARRAY_SIZE(result_names));
	model->result_arg = (uint32_t)strtoul(result + strcspn(result, "0123456789"), NULL, 10);
	while (traits)
		parse_trait(model, strsep(&traits, " "));
	while (row)
		define(models, strsep(&row, " "), model);
}

struct models *models_load(const struct config *config)
{
	struct models *models = xcalloc(1, sizeof(*models));
	char *text = arena_strdup(&models->arena, library_table);

	while (text) {
		char *row = strsep(&text, "\n");

		if (*row != '#')
			parse_row(models, row);
	}
	vec_each(setting, &config->functions) {
		struct model *model =
			arena_copy(&models->arena, &configured[setting->effect], 1, sizeof(*model));

		model->is_configured = true;
		define(models, setting->name, model);
	}
	return models;
}

const struct model *models_find(const struct models *models, const char *name)
{
	static const char *const prefixes[] = { "", "__builtin_", "__isoc99_", "__isoc23_" };

	for (size_t i = 0; i < ARRAY_SIZE(prefixes); i++) {
		const size_t length = strlen(prefixes[i]);
		const uint32_t id = strncmp(name, prefixes[i], length)
					    ? 0
					    : intern_find_string(&models->names, name + length);

		if (id)
			return models->by_name.at[id];
	}
	return NULL;
}

void models_release(struct models *models)
{
	intern_release(&models->names);
	vec_release(&models->by_name);
	arena_release(&models->arena);
	free(models);
}

enum model_use model_use(const struct model *model, uint32_t arg)
{
	const size_t last = strlen(model->uses) - 1;

	return (enum model_use)model->uses[MIN(arg, last)];
}

const char *model_state_name(enum model_state state)
{
	return state_names[state];
}

bool model_is_fill(const struct model *model)
{
	return has_word("w-z wz", model->uses) && !model->reads && !model->writes;
}
