/* SARIF 2.1.0, within the limits that GitHub's code scanning documents. */
#include "report/headlines.h"
#include "report/jsonout.h"
#include "report/lines.h"
#include "report/words.h"
#include "util/hash.h"
#include "util/limits.h"
#include "util/map.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#define SCHEMA "https://json.schemastore.org/sarif-2.1.0.json"

enum {
	MOST_GAPS = 500,
	MOST_STEPS = 16,    /* keeps the file far below its limit of 10 MB, compressed */
	MOST_RELATED = 100, /* related locations of one result */
	LINKS_IN_MESSAGE = 5,
	PHRASE_WIDTH = 300,
	RULE_GAP = KIND_EXIT + 1,
	RULE_DIFFERS,
	RULE_EDIT,
	NR_RULES
};

struct sarif {
	const struct report *report;
	struct buffer *out;
	uint32_t nr_results;
	json_t *notes;
	struct map seen; /* how often each fingerprint's hash has come */
	struct line_cache lines;
	struct arena arena;
};

/* Escapes as for a terminal, and also SARIF's placeholders (braces) and links (brackets). */
static void add_text(struct buffer *out, const char *text)
{
	struct buffer shown = { 0 };

	text_add(&shown, text);
	for (const char *at = buffer_string(&shown); *at; at++) {
		if (strchr("{}", *at))
			buffer_add_char(out, *at);
		else if (strchr("[]\\", *at))
			buffer_add_char(out, '\\');
		buffer_add_char(out, *at);
	}
	buffer_release(&shown);
}

static json_t *take_message(struct buffer *text)
{
	json_t *object = json_pack("{ss}", "text", buffer_string(text));

	buffer_release(text);
	return object;
}

static json_t *message(const char *text)
{
	struct buffer escaped = { 0 };

	add_text(&escaped, text);
	return take_message(&escaped);
}

static const char *rule_id(struct sarif *sarif, unsigned rule)
{
	if (rule >= RULE_GAP)
		return rule == RULE_GAP ? "gap" : rule == RULE_EDIT ? "edit" : "differs";
	return arena_printf(&sarif->arena, "impact/%s", kind_name(rule));
}

static const char *rule_level(unsigned rule)
{
	return rule == KIND_CONTROL || rule == KIND_EXIT || rule == RULE_EDIT ? "note" : "warning";
}

static json_t *describe_rule(struct sarif *sarif, unsigned rule)
{
	const char *title, *help;

	if (rule == RULE_GAP) {
		title = "Part of the change was not analysed";
		help = "Impact through this file may be missing from the report. "
		       "'git cia --doctor' says what to do.";
	} else if (rule == RULE_DIFFERS) {
		title = "A changed function behaves differently";
		help = "Both versions were run on this input. Check that the difference is meant.";
	} else if (rule == RULE_EDIT) {
		title = "An edit makes a difference outside its own lines";
		help = "The related locations are the unchanged lines that receive it at first "
		       "hand. "
		       "Check that they are still right.";
	} else {
		title = arena_printf(&sarif->arena, "An unchanged statement %s", kind_phrase(rule));
		help = "The change reaches this statement, so check that it is still right. "
		       "'git cia --why=<file>:<line>' shows how.";
	}
	return json_pack("{ss so so so s{ss}}", "id", rule_id(sarif, rule), "shortDescription",
			 message(title), "fullDescription",
			 message(arena_printf(&sarif->arena, "%s. %s", title, help)), "help",
			 message(help), "defaultConfiguration", "level", rule_level(rule));
}

static json_t *describe_tool(struct sarif *sarif)
{
	json_t *rules = json_array();

	for (unsigned rule = 0; rule < NR_RULES; rule++)
		json_array_append_new(rules, describe_rule(sarif, rule));
	return json_pack("{s{ss ss so}}", "driver", "name", "git-cia", "semanticVersion",
			 CIA_VERSION, "rules", rules);
}

static json_t *describe_file(const char *path)
{
	struct buffer uri = { 0 };

	for (const unsigned char *c = (const unsigned char *)path; *c; c++)
		buffer_printf(&uri, isalnum(*c) || strchr("/-._~", *c) ? "%c" : "%%%02X", *c);

	json_t *file = json_pack("{ss ss}", "uri", buffer_string(&uri), "uriBaseId", "%SRCROOT%");

	buffer_release(&uri);
	return file;
}

static uint32_t count_characters(const char *from, const char *to)
{
	uint32_t count = 0;

	for (; from < to; from++)
		count += (*from & 0xc0) != 0x80;
	return count;
}

/* Whole lines, without the blanks at either end. */
static json_t *describe_place(struct sarif *sarif, const char *path, uint32_t line, uint32_t end)
{
	const struct line_list lines = lines_of_file(&sarif->lines, NEW, path);
	const struct line first = line_trimmed(&sarif->lines, NEW, path, line);
	const struct line last = line_trimmed(&sarif->lines, NEW, path, end);

	return json_pack("{s{so s{si si si si}}}", "physicalLocation", "artifactLocation",
			 describe_file(path), "region", "startLine", line, "startColumn",
			 1 + count_characters(line_at(lines, line).text, first.text), "endLine",
			 end, "endColumn",
			 1 + count_characters(line_at(lines, end).text, last.text + last.size));
}

/* A viewer has only the new version, so a removed line is shown where it used to be. */
static json_t *locate_step(struct sarif *sarif, const struct step *step)
{
	const struct file_change *file =
		step->side == OLD ? change_find(sarif->report->change, OLD, step->file) : NULL;
	const char *path = file ? file->path[NEW] : step->file;
	uint32_t line = change_map_line(file, OLD, step->line);

	for (uint32_t i = 0; file && !line && i < file->nr_hunks; i++)
		if (step->line < file->hunks[i].first[OLD] + file->hunks[i].nr[OLD])
			line = file->hunks[i].first[NEW];
	line = MIN(line, lines_of_file(&sarif->lines, NEW, path).nr);
	return line && path ? describe_place(sarif, path, line, line) : json_object();
}

/* A long chain keeps its two ends. */
static json_t *describe_flow(struct sarif *sarif, const struct impacted *statement)
{
	json_t *locations = json_array();
	step_vec chain = { 0 };

	chain_collect(&chain, statement->step);
	for (uint32_t i = 0; i < chain.nr; i++) {
		const uint32_t skipped =
			i == MOST_STEPS / 2 && chain.nr > MOST_STEPS ? chain.nr - MOST_STEPS : 0;
		const struct step *step = chain.at[i += skipped];
		json_t *location = locate_step(sarif, step);
		const char *text =
			arena_printf(&sarif->arena, "%s%s:%u %s", step->side == OLD ? "old " : "",
				     step->file, step->line, step_phrase(&sarif->arena, step));

		if (skipped)
			text = arena_printf(&sarif->arena, "after %u more step%s, %s", skipped,
					    plural(skipped), text);
		json_object_set_new(location, "message", message(text));
		json_array_append_new(locations, json_pack("{so}", "location", location));
	}
	vec_release(&chain);
	return json_pack("[{s[{so}]}]", "threadFlows", "locations", locations);
}

static json_t *describe_result(struct sarif *sarif, unsigned rule, const char *text, json_t *place,
			       const char *fingerprint)
{
	return json_pack("{ss si ss so s[o] s{ss}}", "ruleId", rule_id(sarif, rule), "ruleIndex",
			 rule, "level", rule_level(rule), "message", message(text), "locations",
			 place, "partialFingerprints", "gitCiaHash/v1", fingerprint);
}

static json_t *describe_impact(struct sarif *sarif, const struct mark *mark,
			       const char *fingerprint)
{
	const struct impacted *statement = mark->statement;
	const char *text = arena_printf(&sarif->arena, "This unchanged statement in %s %s: %s.",
					statement->function, kind_phrase(statement->kind),
					mark_phrase(&sarif->arena, mark));
	json_t *result = describe_result(
		sarif, statement->kind, text,
		describe_place(sarif, statement->file, mark->line, statement->end_line),
		fingerprint);

	json_object_set_new(result, "properties",
			    json_pack("{sb}", "direct", statement->is_direct));
	if (statement->step)
		json_object_set_new(result, "codeFlows", describe_flow(sarif, statement));
	return result;
}

/* Equal hashes are told apart by their order. */
static const char *make_fingerprint(struct sarif *sarif, uint64_t hash)
{
	const uint32_t occurrence = map_get(&sarif->seen, hash) + 1;

	map_put(&sarif->seen, hash, occurrence);
	return arena_printf(&sarif->arena, "%016" PRIx64 ":%u", hash, occurrence);
}

/* Hashes the file, function and text but no line number, so that a fingerprint survives a move. */
static uint64_t hash_mark(struct sarif *sarif, const struct mark *mark)
{
	const struct impacted *statement = mark->statement;
	const struct line line = line_trimmed(&sarif->lines, NEW, statement->file, mark->line);

	return hash_mix(hash_mix(hash_string(statement->file), hash_string(statement->function)),
			hash_bytes(line.text, line.size));
}

/* Results are written one at a time, since all of them together would fill much memory. */
static void add_result(struct sarif *sarif, json_t *result)
{
	buffer_add_string(sarif->out, sarif->nr_results++ ? ",\n" : "\n");
	jsonout_add(sarif->out, result);
}

static void add_note(struct sarif *sarif, const char *text)
{
	json_array_append_new(sarif->notes, json_pack("{so}", "message", message(text)));
}

static void add_gap(struct sarif *sarif, const struct gap *gap)
{
	const char *text =
		arena_printf(&sarif->arena, "Not analysed: %s", gap_phrase(&sarif->arena, gap));
	const uint64_t hash = hash_mix(hash_string(gap->file), gap->reason);

	if (snapshot_find(&sarif->report->change->side[NEW], gap->file) &&
	    sarif->nr_results < MOST_GAPS)
		add_result(sarif, describe_result(sarif, RULE_GAP, text,
						  describe_place(sarif, gap->file, 1, 1),
						  make_fingerprint(sarif, hash)));
	else
		add_note(sarif, text);
}

static json_t *describe_headline(struct sarif *sarif, const struct headline *headline,
				 unsigned rule, const char *text)
{
	const uint32_t line = headline_diff_line(headline, sarif->report->change);
	const uint64_t hash = hash_mix(hash_string(headline->file), hash_string(headline->name));

	return describe_result(sarif, rule, text, describe_place(sarif, headline->file, line, line),
			       make_fingerprint(sarif, hash + (rule == RULE_EDIT)));
}

/* GitHub shows a related location only where the message links to it. */
static void relate(struct sarif *sarif, const struct mark *mark, json_t *related,
		   struct buffer *text)
{
	const struct impacted *statement = mark->statement;
	const uint32_t id = (uint32_t)json_array_size(related) + 1;
	json_t *location = describe_place(sarif, statement->file, mark->line, statement->end_line);

	json_object_set_new(location, "id", json_integer(id));
	json_object_set_new(location, "message", message(mark_phrase(&sarif->arena, mark)));
	json_array_append_new(related, location);
	if (id > LINKS_IN_MESSAGE)
		return;
	buffer_add_string(text, id == 1 ? " Read first: [" : ", [");
	add_text(text, statement->file);
	buffer_printf(text, ":%u](%u)", mark->line, id);
}

static void add_edit(struct sarif *sarif, const struct headline *headline,
		     const struct marks *marks, const struct mark **order)
{
	const struct phrasing phrasing = { .width = PHRASE_WIDTH };
	json_t *result = describe_headline(sarif, headline, RULE_EDIT, ""), *related = json_array();
	const char *condition = headline_condition(&sarif->arena, headline, phrasing);
	struct buffer text = { 0 };

	add_text(&text, arena_printf(&sarif->arena, "%s %s.", headline->name,
				     headline_phrase(&sarif->arena, headline, phrasing)));
	if (condition)
		add_text(&text, arena_printf(&sarif->arena, " It %s.", condition));
	for (uint32_t i = 0; i < marks->nr_direct && json_array_size(related) < MOST_RELATED; i++)
		if (order[i]->statement->edit == headline->edit && !order[i]->is_continued)
			relate(sarif, order[i], related, &text);
	buffer_add_string(&text, json_array_size(related) ? "." : "");
	json_object_set_new(result, "message", take_message(&text));
	json_object_set_new(result, "relatedLocations", related);
	add_result(sarif, result);
}

/* A pull request shows only the results that lie on a line of its diff. */
static void add_headlines(struct sarif *sarif, const struct marks *marks)
{
	headline_vec headlines = headlines_collect(sarif->report);
	const struct mark **order = marks_in_order(marks);

	vec_each(headline, &headlines) {
		if (headline->class != HEADLINE_DIFFERS ||
		    sarif->nr_results + 2 > MAX_SARIF_RESULTS)
			break;
		if (edit_differs(headline->edit))
			add_edit(sarif, headline, marks, order);
		if (headline->witness)
			add_result(sarif,
				   describe_headline(
					   sarif, headline, RULE_DIFFERS,
					   arena_printf(&sarif->arena, "Behaviour differs: %s.",
							witness_phrase(&sarif->arena,
								       headline->witness))));
	}
	vec_release(&headlines);
	free(order);
}

static void add_impact(struct sarif *sarif, const struct marks *marks)
{
	const struct mark **order = marks_in_order(marks);
	const char **fingerprints = arena_array(&sarif->arena, marks->lines.nr, sizeof(char *));
	uint32_t left_out = 0;

	for (uint32_t i = 0; i < marks->lines.nr; i++)
		fingerprints[i] = make_fingerprint(sarif, hash_mark(sarif, &marks->lines.at[i]));
	for (uint32_t i = 0; i < marks->lines.nr; i++) {
		const char *fingerprint = fingerprints[order[i] - marks->lines.at];

		if (order[i]->is_continued)
			continue;
		if (sarif->nr_results < MAX_SARIF_RESULTS)
			add_result(sarif, describe_impact(sarif, order[i], fingerprint));
		else
			left_out++;
	}
	if (left_out)
		add_note(sarif, arena_printf(&sarif->arena,
					     "The %u farthest statements are left out.", left_out));
	free(order);
}

static void add_run(struct sarif *sarif, const struct marks *marks)
{
	const struct result *result = sarif->report->result;
	struct buffer *out = sarif->out;

	buffer_add_string(out, "{\"tool\": ");
	jsonout_add(out, describe_tool(sarif));
	buffer_add_string(out, ",\n\"columnKind\": \"unicodeCodePoints\", \"results\": [");
	vec_each(gap, &result->gaps)
		add_gap(sarif, gap);

	str_vec remarks = build_remarks(&sarif->arena, result);

	vec_each(remark, &remarks)
		add_note(sarif, *remark);
	vec_release(&remarks);
	add_headlines(sarif, marks);
	add_impact(sarif, marks);
	buffer_add_string(out, "],\n\"invocations\": ");
	jsonout_add(out, json_pack("[{sb so}]", "executionSuccessful", true,
				   "toolExecutionNotifications", sarif->notes));
	buffer_add_string(out, ",\n\"properties\": ");
	jsonout_add(out, json_pack("{ss sb}", "verdict", verdict_name(result->equivalent),
				   "complete", !result->gaps.nr));
	buffer_add_char(out, '}');
}

void report_sarif(struct buffer *out, const struct report *report)
{
	struct sarif sarif = { report, out, .notes = json_array(), .lines.report = report };
	struct marks marks;

	marks_collect(&marks, report, TIER_ALL);
	buffer_add_string(out,
			  "{\"$schema\": \"" SCHEMA "\", \"version\": \"2.1.0\", \"runs\": [\n");
	add_run(&sarif, &marks);
	buffer_add_string(out, "]}\n");
	marks_release(&marks);
	map_release(&sarif.seen);
	line_cache_release(&sarif.lines);
	arena_release(&sarif.arena);
}
