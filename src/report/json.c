/* The report for scripts. It is written an entry at a time, since it may hold very many. */
#include "report/headlines.h"
#include "report/jsonout.h"
#include "report/obstacles.h"
#include "report/words.h"

enum {
	FORMAT_VERSION = 1
};

struct writer {
	struct buffer *out;
	bool one_line;
	uint32_t nr_keys, nr_items;
};

static void separate(struct writer *writer, bool is_first, const char *indent)
{
	if (!is_first)
		buffer_add_char(writer->out, ',');
	if (!writer->one_line)
		buffer_printf(writer->out, "\n%s", indent);
	else if (!is_first)
		buffer_add_char(writer->out, ' ');
}

static void add_key(struct writer *writer, const char *key)
{
	separate(writer, !writer->nr_keys++, "  ");
	buffer_printf(writer->out, "\"%s\": ", key);
}

static void add_field(struct writer *writer, const char *key, json_t *value)
{
	add_key(writer, key);
	jsonout_add(writer->out, value);
}

static void begin_list(struct writer *writer, const char *key)
{
	add_key(writer, key);
	buffer_add_char(writer->out, '[');
	writer->nr_items = 0;
}

static void add_item(struct writer *writer, json_t *value)
{
	separate(writer, !writer->nr_items++, "    ");
	jsonout_add(writer->out, value);
}

static void end_list(struct writer *writer)
{
	if (writer->nr_items)
		separate(writer, true, "  ");
	buffer_add_char(writer->out, ']');
}

static json_t *count_or_null(int64_t count)
{
	return count < 0 ? json_null() : json_integer(count);
}

static json_t *describe_analysis(const struct result *result)
{
	json_t *rounds = json_array();

	vec_each(lines, &result->round_lines)
		json_array_append_new(rounds, json_integer(*lines));
	return json_pack("{ss so sb so so sb}", "scope",
			 result->is_direct_only ? "direct" : "whole", "depth",
			 count_or_null(result->depth), "converged", result->converged,
			 "dataflow_lines", count_or_null(result->dataflow_lines), "round_lines",
			 rounds, "budget_could_help", result->budget_could_help);
}

static json_t *describe_gap(const struct gap *gap)
{
	return json_pack("{so ss so so}", "file", jsonout_string(gap->file), "reason",
			 gap_name(gap->reason), "message", jsonout_string(gap->message), "cure",
			 jsonout_string(gap->cure));
}

static void add_build(struct writer *writer, const struct result *result)
{
	begin_list(writer, "configurations");
	vec_each(configuration, &result->configurations)
		add_item(writer,
			 json_pack("{so so so sb}", "name", jsonout_string(configuration->name),
				   "target", jsonout_string(configuration->target), "origin",
				   jsonout_string(configuration->origin), "differs",
				   !configuration->equivalent));
	end_list(writer);

	begin_list(writer, "warnings");
	vec_each(warning, &result->warnings)
		add_item(writer,
			 json_pack("{so si so}", "file", jsonout_string(warning->file), "line",
				   warning->line, "message", jsonout_string(warning->message)));
	end_list(writer);

	begin_list(writer, "untested");
	vec_each(it, &result->untested)
		add_item(writer, json_pack("{so so si si ss}", "name", jsonout_string(it->name),
					   "file", jsonout_string(it->file), "line", it->line,
					   "end_line", it->end_line, "by",
					   it->is_by_recording ? "recording" : "source"));
	end_list(writer);

	begin_list(writer, "notes");
	vec_each(notice, &result->notices)
		add_item(writer, jsonout_string(*notice));
	end_list(writer);
}

static json_t *describe_witness(const struct witness *witness)
{
	if (!witness)
		return NULL;

	json_t *inputs = json_array();

	for (uint32_t i = 0; i < witness->nr_inputs; i++)
		json_array_append_new(inputs,
				      json_pack("{so so}", "name",
						jsonout_string(witness->inputs[i].name), "value",
						jsonout_string(witness->inputs[i].value)));
	return json_pack(
		"{so so so so so so sb so*}", "function", jsonout_string(witness->function),
		"inputs", inputs, "subject", jsonout_string(witness->subject), "old",
		jsonout_string(witness->observed[OLD]), "new",
		jsonout_string(witness->observed[NEW]), "text", jsonout_string(witness->sentence),
		"entry", witness->is_entry, "from_entry", describe_witness(witness->from_entry));
}

static json_t *describe_differences(const struct edit *edit)
{
	json_t *list = json_array();
	struct arena arena = { 0 };

	for (uint32_t i = 0; edit && i < edit->nr_differences; i++) {
		const struct difference *difference = &edit->differences[i];

		json_array_append_new(
			list,
			json_pack("{ss so si}", "kind", difference_kind_name(difference->kind),
				  "subject", jsonout_string(difference_subject(&arena, difference)),
				  "receivers", difference->nr_receivers));
	}
	arena_release(&arena);
	return list;
}

static json_t *describe_definition(const struct edit *edit)
{
	static const char *const kinds[] = { [EDIT_OBJECT] = "object",
					     [EDIT_MACRO] = "macro",
					     [EDIT_TYPE] = "type",
					     [EDIT_PROTOTYPE] = "declaration" };
	static const char *const effects[] = {
		[INTERFACE_ADDED] = "added",
		[INTERFACE_RECOMPILE] = "recompile",
		[INTERFACE_EDIT] = "edit",
		[INTERFACE_REMOVED] = "removed",
	};

	return json_pack("{so so si ss so si sb ss?}", "name", jsonout_string(edit->name), "file",
			 jsonout_string(edit->file), "line", edit->line, "kind", kinds[edit->kind],
			 "differences", describe_differences(edit), "uses", edit->nr_uses, "layout",
			 edit->has_other_layout, "interface", effects[edit->interface]);
}

static json_t *describe_midway(const struct midway *midway)
{
	if (!midway->test)
		return json_null();
	return json_pack("{so si so ss}", "file", jsonout_string(midway->file), "line",
			 midway->line, "test", jsonout_string(midway->test), "version",
			 midway->side == OLD ? "old" : "new");
}

static json_t *describe_line(const struct obstacle_line *at)
{
	return at->file ? json_pack("{so si}", "file", jsonout_string(at->file), "line", at->line)
			: json_null();
}

static json_t *describe_obstacle(const struct changed_function *function)
{
	const struct obstacle *obstacle = &function->obstacle;
	struct arena arena = { 0 };
	json_t *object = !obstacle->kind
				 ? json_null()
				 : json_pack("{ss so so so}", "kind", obstacle_name(obstacle->kind),
					     "old", describe_line(&obstacle->at[OLD]), "new",
					     describe_line(&obstacle->at[NEW]), "text",
					     jsonout_string(obstacle_phrase(&arena, function)));

	arena_release(&arena);
	return object;
}

static json_t *describe_function(const struct changed_function *function)
{
	const struct condition *condition = &function->condition;

	return json_pack(
		"{so so si ss so so so so so sb so so*}", "name", jsonout_string(function->name),
		"file", jsonout_string(function->file), "line", function->line, "status",
		status_name(function->status), "old_name", jsonout_string(function->old_name),
		"old_file", jsonout_string(function->old_file), "differences",
		describe_differences(function->edit), "when", jsonout_string(condition->text),
		"when_midway", describe_midway(&condition->midway), "old_faults",
		condition->kind == CONDITION_OLD_DEREFERENCES_NULL ||
			condition->kind == CONDITION_OLD_DIVIDES_BY_ZERO,
		"obstacle", describe_obstacle(function), "witness",
		describe_witness(function->witness));
}

/* There may be hundreds of thousands, so no object is built for one. */
static void add_statement(struct writer *writer, const struct impacted *statement,
			  struct arena *arena)
{
	struct buffer *out = writer->out;

	separate(writer, !writer->nr_items++, "    ");
	jsonout_add_string(out, "{\"file\": ", statement->file);
	jsonout_add_count(out, ", \"line\": ", statement->line);
	jsonout_add_count(out, ", \"end_line\": ", statement->end_line);
	jsonout_add_string(out, ", \"old_file\": ", statement->old_file);
	jsonout_add_count(out, ", \"old_line\": ", statement->old_line);
	jsonout_add_string(out, ", \"function\": ", statement->function);
	jsonout_add_string(out, ", \"kind\": ", kind_name(statement->kind));
	jsonout_add_count(out, ", \"distance\": ", statement->distance);
	jsonout_add_count(out, ", \"column\": ", statement->column);
	jsonout_add_string(out, ", \"reason\": ", reason_phrase(arena, statement));
	buffer_add_string(out,
			  statement->is_direct ? ", \"direct\": true}" : ", \"direct\": false}");
}

static int by_rank(const void *left, const void *right)
{
	const struct impacted *a = *(const struct impacted *const *)left;
	const struct impacted *b = *(const struct impacted *const *)right;

	return (a->rank > b->rank) - (a->rank < b->rank);
}

/* The direct statements in the order of reading, then the others by place. */
static void add_impacted(struct writer *writer, const struct report *report)
{
	VEC(const struct impacted *) order = { 0 };
	struct arena arena = { 0 };

	vec_each(statement, &report->result->impacted)
		if (statement->is_direct)
			vec_push(&order, statement);
	vec_sort(&order, by_rank);
	vec_each(statement, &report->result->impacted)
		if (!statement->is_direct)
			vec_push(&order, statement);
	begin_list(writer, "impacted");
	vec_each(statement, &order)
		if (pathspec_matches(report->paths, (*statement)->file))
			add_statement(writer, *statement, &arena);
	end_list(writer);
	arena_release(&arena);
	vec_release(&order);
}

static void add_lists(struct writer *writer, const struct report *report)
{
	const struct result *result = report->result;

	add_build(writer, result);
	begin_list(writer, "excepted");
	vec_each(name, &result->excepted)
		add_item(writer, jsonout_string(*name));
	end_list(writer);

	begin_list(writer, "gaps");
	vec_each(gap, &result->gaps)
		add_item(writer, describe_gap(gap));
	end_list(writer);

	begin_list(writer, "functions");
	vec_each(function, &result->functions)
		if (pathspec_matches(report->paths, function->file))
			add_item(writer, describe_function(function));
	end_list(writer);

	begin_list(writer, "definitions");
	vec_each(edit, &result->edits)
		if (edit->kind != EDIT_FUNCTION && (edit_differs(edit) || edit->interface) &&
		    pathspec_matches(report->paths, edit->file))
			add_item(writer, describe_definition(edit));
	end_list(writer);
	add_impacted(writer, report);
}

static void add_report(struct writer *writer, const struct report *report, const char *subject)
{
	const struct result *result = report->result;

	buffer_add_char(writer->out, '{');
	add_field(writer, "format", json_integer(FORMAT_VERSION));
	add_field(writer, "old", jsonout_string(report->change->side[OLD].label));
	add_field(writer, "new", jsonout_string(report->change->side[NEW].label));
	if (subject)
		add_field(writer, "subject", jsonout_string(subject));
	add_field(writer, "verdict", json_string(verdict_name(result->equivalent)));
	add_field(writer, "verdict_without_tests",
		  json_string(verdict_name(result->equivalent_without_tests)));
	add_field(writer, "only_in_context",
		  json_boolean(result->equivalent && result->only_in_context));
	add_field(writer, "difference",
		  jsonout_string(result->equivalent ? NULL : result->difference));
	add_field(writer, "complete", json_boolean(!result->gaps.nr));
	add_field(writer, "analysis", describe_analysis(result));
	add_lists(writer, report);
	separate(writer, true, "");
	buffer_add_string(writer->out, "}\n");
}

void report_json(struct buffer *out, const struct report *report)
{
	add_report(&(struct writer){ .out = out }, report, NULL);
}

void report_commit_json(struct buffer *out, const struct report *report, const char *subject)
{
	add_report(&(struct writer){ .out = out, .one_line = true }, report, subject);
}
