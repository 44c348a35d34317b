/*
 * Runs programs in the interpreter, and tells what each line did. It answers one line of JSON with
 * another, so that a soak pays for loading the compiler once:
 *
 *   {"root": <folder>, "files": [<path>...], "runs": [[<argument>...]...]}
 *   {"runs": [{"stop", "status", "output", "lines": {"<path>:<line>": <hash>}}...]} or {"error"}
 *
 * A line's hash covers each time that it starts, and the values that it reads, stores and passes.
 * Pointers count only as null or not. Standard input holds the arguments again.
 */
#include "loose-files.h"

#include "util/hash.h"
#include "util/map.h"

#include <jansson.h>
#include <stdio.h>

enum {
	MAX_WORDS = 32,
	MAX_BYTES_SEEN = 256,
};

struct line {
	const char *path;
	uint32_t number;
	uint64_t hash;
};

struct observer {
	const struct interp_image *image;
	struct interp *interp;
	VEC(struct line) lines;
	struct map line_of_stmt;
	struct map first_instr; /* of each statement, plus one */
	struct buffer input;
};

static struct line *line_of(struct observer *observer, const struct interp_event *event)
{
	const struct interp_global *global = &observer->image->globals[event->function];
	const struct ir_stmt *stmt = &global->fn->stmts[event->instr->stmt];
	const uint64_t key = map_key(event->function, event->instr->stmt);

	if (!map_get(&observer->line_of_stmt, key)) {
		const struct line line = { ir_path(global->unit, stmt->file), stmt->line, 0 };
		uint32_t i = 0;

		while (i < observer->lines.nr && (observer->lines.at[i].number != line.number ||
						  !equals(observer->lines.at[i].path, line.path)))
			i++;
		if (i == observer->lines.nr)
			vec_push(&observer->lines, line);
		map_put(&observer->line_of_stmt, key, i + 1);
		map_put(&observer->first_instr, key, event->index + 1);
	}
	return &observer->lines.at[map_get(&observer->line_of_stmt, key) - 1];
}

static void note(struct line *line, enum ir_type type, struct interp_value value)
{
	const ir_bits bits = value.bits & ~value.undefined;
	const long double real = ir_is_float(type) ? ir_to_float(type, bits) : 0;

	if (type == IR_PTR)
		line->hash = hash_mix(line->hash, !!bits);
	else if (ir_is_float(type))
		line->hash = hash_mix(line->hash,
				      real != real ? 1 : (uint64_t)ir_from_float(IR_F64, real));
	else
		line->hash = hash_mix(line->hash, (uint64_t)ir_signed(type, bits));
}

static void note_value(struct line *line, const struct ir_func *fn,
		       const struct interp_event *event, uint32_t value)
{
	if (value != IR_NONE)
		note(line, fn->instrs[value].type, event->values[value]);
}

static void note_string(struct observer *observer, struct line *line, uint64_t address)
{
	for (uint32_t i = 0; i < MAX_BYTES_SEEN; i++) {
		const struct interp_value byte = interp_load(observer->interp, address + i, IR_I8);

		if (!byte.bits)
			break;
		note(line, IR_I8, byte);
	}
}

static void note_call(struct observer *observer, struct line *line, const struct ir_func *fn,
		      const struct interp_event *event)
{
	const struct interp_location callee =
		interp_locate(observer->interp, (uint64_t)event->values[event->instr->a].bits);

	for (uint32_t i = 0; i < event->instr->nr_args; i++)
		note_value(line, fn, event, ir_arg(fn, event->instr, i));
	if (callee.kind == INTERP_FUNCTION && event->instr->nr_args &&
	    has_word("atoi puts strlen", observer->image->globals[callee.tag].name))
		note_string(observer, line,
			    (uint64_t)event->values[ir_arg(fn, event->instr, 0)].bits);
}

/* A bit-field's access covers its neighbours' bits too, which the statement does not read. */
static bool is_bit_field(const struct interp_global *global, const struct ir_instr *access)
{
	const struct ir_instr *address = &global->fn->instrs[access->a];

	return address->op == IR_FIELD &&
	       starts_with(ir_string(global->unit, global->unit->fields[address->ref].name),
			   "bits");
}

static void observe(void *data, const struct interp_event *event)
{
	struct observer *observer = data;
	const struct interp_global *global = &observer->image->globals[event->function];
	const struct ir_func *fn = global->fn;
	const struct ir_instr *instr = event->instr;

	if (instr->stmt == IR_NONE || fn->stmts[instr->stmt].flags & IR_HIDDEN)
		return;

	struct line *line = line_of(observer, event);
	const bool is_named =
		(instr->op == IR_GET || instr->op == IR_SET) && fn->locals[instr->ref].name;

	if (map_get(&observer->first_instr, map_key(event->function, instr->stmt)) ==
	    event->index + 1)
		line->hash = hash_mix(line->hash, 0);
	if ((instr->op == IR_LOAD || instr->op == IR_STORE) && is_bit_field(global, instr))
		return;
	if (instr->op == IR_LOAD || instr->op == IR_VA_ARG || (instr->op == IR_GET && is_named))
		note_value(line, fn, event, event->index);
	else if (instr->op == IR_RET || (instr->op == IR_SET && is_named))
		note_value(line, fn, event, instr->a);
	else if (instr->op == IR_STORE)
		note_value(line, fn, event, instr->b);
	else if (instr->op == IR_BRANCH)
		line->hash = hash_mix(line->hash, !!event->values[instr->a].bits);
	else if (instr->op == IR_CALL)
		note_call(observer, line, fn, event);
}

static int read_byte(void *data, uint32_t offset)
{
	const struct observer *observer = data;

	return offset < observer->input.size ? (uint8_t)observer->input.bytes[offset] : EOF;
}

static uint32_t read_words(const char **words, const json_t *array)
{
	const uint32_t nr = (uint32_t)MIN(json_array_size(array), MAX_WORDS - 2);

	for (uint32_t i = 0; i < nr; i++)
		words[i] = json_string_value(json_array_get(array, i));
	return nr;
}

static json_t *run(struct observer *observer, const json_t *arguments)
{
	static const char *const stops[] = { "",	  "exit",  "abort",	 "fault",
					     "undefined", "limit", "unsupported" };
	const struct interp_state *state = interp_state(observer->interp);
	const char *argv[MAX_WORDS] = { "program" };
	const uint32_t nr_arguments = read_words(argv + 1, arguments);
	json_t *lines = json_object();
	char key[256];

	buffer_release(&observer->input);
	for (uint32_t i = 1; i <= nr_arguments; i++)
		buffer_add_string(&observer->input, argv[i]);
	interp_start(observer->interp,
		     &(struct interp_limits){ .steps = 200000, .bytes = 1 << 24 });
	interp_run_program(observer->interp, interp_find_function(observer->image, "main"), argv);
	vec_each(line, &observer->lines) {
		snprintf(key, sizeof(key), "%s:%u", line->path, line->number);
		if (line->hash)
			json_object_set_new(lines, key, json_integer((json_int_t)line->hash));
		line->hash = 0;
	}

	const struct buffer *output = &state->output[INTERP_STDOUT];

	return json_pack("{ss ss si sI so}", "stop", stops[state->stop], "why", state->why,
			 "status", state->exit_status & UINT8_MAX, "output",
			 (json_int_t)hash_bytes(buffer_string(output), output->size), "lines",
			 lines);
}

static json_t *run_all(const struct interp_image *image, const json_t *runs)
{
	struct observer observer = { .image = image };
	const struct interp_hooks hooks = { .data = &observer,
					    .observe = observe,
					    .observed = UINT64_MAX,
					    .read_byte = read_byte };
	json_t *results = json_array();

	observer.interp = interp_open(image, &hooks);
	for (size_t i = 0; i < json_array_size(runs); i++)
		json_array_append_new(results, run(&observer, json_array_get(runs, i)));
	interp_close(observer.interp);
	vec_release(&observer.lines);
	map_release(&observer.line_of_stmt);
	map_release(&observer.first_instr);
	buffer_release(&observer.input);
	return json_pack("{so}", "runs", results);
}

static json_t *answer(struct frontend *frontend, const json_t *request)
{
	const char *words[MAX_WORDS];
	const uint32_t nr_words = read_words(words, json_object_get(request, "files"));
	const char *root = json_string_value(json_object_get(request, "root"));
	struct interp_image image;
	struct arena arena = { 0 };
	struct error err;
	json_t *reply = link_loose_files(&image, &arena, frontend, root, words, nr_words, &err)
				? json_pack("{ss}", "error", err.message)
				: run_all(&image, json_object_get(request, "runs"));

	arena_release(&arena);
	return reply;
}

int main(void)
{
	struct frontend *frontend = frontend_open(&(struct frontend_options){ .jobs = 1 });
	json_t *request;

	while ((request = json_loadf(stdin, JSON_DISABLE_EOF_CHECK, NULL))) {
		json_t *reply = answer(frontend, request);

		json_dumpf(reply, stdout, JSON_COMPACT);
		putchar('\n');
		fflush(stdout);
		json_decref(reply);
		json_decref(request);
	}
	frontend_close(frontend);
	return 0;
}
