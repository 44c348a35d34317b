/* A self-contained HTML page. It works without its script, which adds keyboard use and chains. */
#include "report/graph.h"
#include "report/headlines.h"
#include "report/jsonout.h"
#include "report/layout.h"
#include "report/markup.h"
#include "report/words.h"
#include "util/embed.h"
#include "util/map.h"
#include "util/str.h"

EMBED(page_template, "src/report/page.html");
EMBED(page_style, "src/report/page.css");
EMBED(page_script, "src/report/page.js");

enum {
	LONGEST_QUOTE = 160,
	LONGEST_BAR = 100,
	GAPS_OPEN = 3,
	HEADLINES_OPEN = 10,
	LINKS_IN_HEADLINE = 4,
	PHRASE_WIDTH = 140,
};

struct page {
	const struct report *report;
	struct layout layout;
	struct marks direct;
	bool folds_knock_on;
	struct intern paths;
	struct map shown[NR_SIDES]; /* from a path and a line to the number of its row */
	struct map step_numbers;
	step_vec steps; /* those on the chains of the marks */
	struct arena arena;
};

static uint64_t line_key(struct page *page, const char *path, uint32_t line)
{
	return map_key(intern_add_string(&page->paths, path), line);
}

static void number_rows(struct page *page)
{
	uint32_t number = 0;

	vec_each(section, &page->layout.sections) {
		for (uint32_t i = 0; i < section->nr_rows; i++) {
			number++;
			for (enum side side = OLD; side < NR_SIDES; side++)
				if (section->rows[i].number[side])
					map_put(&page->shown[side],
						line_key(page, section->path[side],
							 section->rows[i].number[side]),
						number);
		}
	}
}

static const char *find_anchor(void *context, enum side side, const char *path, uint32_t line)
{
	struct page *page = context;
	const uint32_t number = map_get(&page->shown[side], line_key(page, path, line));

	return number ? arena_printf(&page->arena, "r%u", number) : NULL;
}

/* From 1; zero for no step. */
static uint32_t step_number(const struct page *page, const struct step *step)
{
	return step ? map_get(&page->step_numbers, (uintptr_t)step) : 0;
}

static void number_steps(struct page *page)
{
	vec_each(mark, &page->layout.marks.lines) {
		for (const struct step *step = mark->statement->step;
		     step && !step_number(page, step); step = step->cause) {
			vec_push(&page->steps, step);
			map_put(&page->step_numbers, (uintptr_t)step, page->steps.nr);
		}
	}
}

static const struct marks *leading_marks(const struct page *page)
{
	return page->folds_knock_on ? &page->direct : &page->layout.marks;
}

static void add_style(struct buffer *out, struct page *page)
{
	(void)page;
	buffer_add_string(out, page_style);
}

static void add_script(struct buffer *out, struct page *page)
{
	(void)page;
	buffer_add_string(out, page_script);
}

static void add_versions(struct buffer *out, struct page *page)
{
	const struct snapshot *side = page->report->change->side;

	markup(out, "%s &rarr; %s", short_label(&page->arena, side[OLD].label),
	       short_label(&page->arena, side[NEW].label));
}

static void add_link(struct buffer *out, struct page *page, const char *path, uint32_t line,
		     const char *text)
{
	const char *anchor = find_anchor(page, NEW, path, line);

	if (anchor)
		markup(out, "<a href=\"#%s\">%s</a>", anchor, text);
	else
		markup(out, "%s", text);
}

static void add_first_receivers(struct buffer *out, struct page *page, const struct edit *edit)
{
	uint32_t nr = 0;

	vec_each(group, &page->direct.groups) {
		const struct impacted *statement = group->first->statement;

		if (statement->edit != edit || nr == LINKS_IN_HEADLINE)
			continue;
		markup(out, "%s", nr++ ? ", " : "read first: ");
		add_link(out, page, statement->file, group->first->line,
			 group_label(&page->arena, group));
	}
}

static void add_headline(struct buffer *out, struct page *page, const struct headline *headline)
{
	const struct phrasing phrasing = { .width = PHRASE_WIDTH };

	markup(out, "<li class=\"%s\"><b>",
	       headline->class == HEADLINE_PROVED ? "proved" : "differs");
	add_link(out, page, headline->file, headline_diff_line(headline, page->report->change),
		 headline->name);
	markup(out, "</b> %s<span>%s</span>\n", headline_phrase(&page->arena, headline, phrasing),
	       headline_reach(&page->arena, headline));
	if (headline_condition(&page->arena, headline, phrasing))
		markup(out, "<p class=\"witness\"><code>%s</code></p>\n",
		       headline_condition(&page->arena, headline, (struct phrasing){ 0 }));
	if (headline->witness)
		markup(out, "<p class=\"witness\"><code>%s</code>\n<span>%s</span></p>\n",
		       headline->witness->sentence,
		       witness_scope_phrase(&page->arena, headline->witness));
	markup(out, "<small>");
	add_first_receivers(out, page, headline->edit);
	markup(out, "</small></li>\n");
}

/* Returns whether any headline says what differs. */
static bool add_headlines(struct buffer *out, struct page *page)
{
	headline_vec headlines = headlines_collect(page->report);
	const uint32_t nr = headlines_before(&headlines, HEADLINE_ADDED);
	const bool differs = headlines_before(&headlines, HEADLINE_UNPROVED);

	markup(out, "<ul class=\"edits\">\n");
	for (uint32_t i = 0; i < nr; i++) {
		if (i == HEADLINES_OPEN)
			markup(out, "</ul><details><summary>and %s</summary><ul class=\"edits\">\n",
			       headlines_rest(&page->arena, &headlines, i));
		add_headline(out, page, &headlines.at[i]);
	}
	buffer_add_string(out, nr > HEADLINES_OPEN ? "</ul></details>\n" : "</ul>\n");
	vec_release(&headlines);
	return differs;
}

static void add_verdict(struct buffer *out, struct page *page)
{
	const struct result *result = page->report->result;

	markup(out, "<h1 class=\"%s\"><strong>%s</strong>%s</h1>\n",
	       verdict_name(result->equivalent), verdict_phrase(result),
	       summary_phrase(&page->arena, page->report, leading_marks(page)));
	if (!add_headlines(out, page) && !result->equivalent && result->difference)
		markup(out, "<p class=\"note\">Not proved equivalent: %s</p>\n",
		       result->difference);

	str_vec remarks = build_remarks(&page->arena, result),
		gaps = gap_lines(&page->arena, &result->gaps);

	vec_each(remark, &remarks)
		markup(out, "<p class=\"note\">%s</p>\n", *remark);
	if (gaps.nr)
		markup(out, "<details class=\"gaps\"%s><summary>Not analysed (%u)</summary><ul>\n",
		       gaps.nr <= GAPS_OPEN ? " open" : "", result->gaps.nr);
	vec_each(line, &gaps)
		markup(out, "<li>%s</li>\n", *line);
	buffer_add_string(out, gaps.nr ? "</ul></details>\n" : "");
	vec_release(&remarks);
	vec_release(&gaps);
}

static void add_graph(struct buffer *out, struct page *page)
{
	graph_add_svg(out, page->report, leading_marks(page), find_anchor, page);
}

static void add_round(struct buffer *out, const char *name, uint32_t lines, uint32_t most)
{
	markup(out, "<tr><th>%s</th><td>%u</td><td><i style=\"width:%upx\"></i></td></tr>\n", name,
	       lines, (unsigned)((uint64_t)lines * LONGEST_BAR / MAX(most, 1)));
}

static void add_rounds(struct buffer *out, struct page *page)
{
	const struct result *result = page->report->result;
	uint32_t most = MAX(result->dataflow_lines, 0);

	vec_each(lines, &result->round_lines)
		most = MAX(most, *lines);
	if (!result->round_lines.nr || vec_last(&result->round_lines) == most)
		return; /* no proof cleared a line */
	if (result->dataflow_lines >= 0)
		add_round(out, "dataflow", result->dataflow_lines, most);
	for (uint32_t i = 0; i < result->round_lines.nr; i++)
		add_round(out, arena_printf(&page->arena, "proofs, round %u", i),
			  result->round_lines.at[i], most);
}

/* Without the script, the reason is a link to the step before. */
static void add_reason(struct buffer *out, struct page *page, const struct mark *mark,
		       uint32_t own_row)
{
	const struct impacted *statement = mark->statement;
	const struct step *cause = statement->step ? statement->step->cause : NULL;
	const char *anchor =
		cause ? find_anchor(page, cause->side, cause->file, cause->line) : NULL;

	markup(out, "<a class=\"reason\" href=\"#%s\" data-step=\"%u\" title=\"%s\">&larr; %s</a>",
	       anchor ? anchor : arena_printf(&page->arena, "r%u", own_row),
	       step_number(page, statement->step), kind_phrase(statement->kind),
	       mark_phrase(&page->arena, mark));
}

static void add_row(struct buffer *out, struct page *page, const struct row *row, uint32_t number)
{
	const char *class = row->mark	       ? row->mark->statement->is_direct ? "hit" : "far"
			    : row->sign == '-' ? "old"
			    : row->sign == '+' ? "new"
					       : "same";

	markup(out, "<div class=\"row %s\" id=\"r%u\">", class, number);
	for (enum side side = OLD; side < NR_SIDES; side++) {
		if (row->number[side])
			markup(out, "<b>%u</b>", row->number[side]);
		else
			markup(out, "<b></b>");
	}
	buffer_printf(out, "<i>%c</i><code>", row->sign);
	markup_source(out, row->line.text, row->line.size);
	markup(out, "</code>");
	if (row->mark && !row->mark->is_continued)
		add_reason(out, page, row->mark, number);
	markup(out, "</div>\n");
}

static void open_file(struct buffer *out, const struct section *section)
{
	const char *old = section->path[OLD], *new = section->path[NEW];

	markup(out, "<details class=\"file\" open><summary>");
	if (old && new && !equals(old, new))
		markup(out, "%s &rarr; %s", old, new);
	else
		markup(out, "%s%s", new ? new : old, !old ? " (added)" : !new ? " (removed)" : "");
	markup(out, "</summary>\n");
}

static bool is_folded(const struct page *page, const struct section *section)
{
	return section && section->class == SECTION_KNOCK_ON && page->folds_knock_on;
}

static void add_diff(struct buffer *out, struct page *page)
{
	static const char *const headings[] = { [SECTION_CODE] = "The change",
						[SECTION_DIRECT] =
							"Lines that receive it, likeliest first",
						[SECTION_KNOCK_ON] = "How far it may spread",
						[SECTION_OTHER] = "Other files" };
	const struct section *previous = NULL;
	uint32_t number = 0;

	vec_each(section, &page->layout.sections) {
		const bool is_new_class = !previous || previous->class != section->class;

		if (is_new_class || !section_same_file(previous, section)) {
			buffer_add_string(out, previous ? "</details>\n" : "");
			if (is_new_class && is_folded(page, previous))
				markup(out, "</details>\n");
			if (is_new_class && is_folded(page, section))
				markup(out, "<details class=\"knock-on\"><summary>%s</summary>\n",
				       headings[section->class]);
			else if (is_new_class)
				markup(out, "<h2>%s</h2>\n", headings[section->class]);
			open_file(out, section);
		}
		markup(out, "<div class=\"hunk\"><h3%s>%s</h3>\n",
		       section->is_proved ? " data-proved" : "",
		       section->nr_rows ? section->title : hunkless_phrase(section->change));
		for (uint32_t i = 0; i < section->nr_rows; i++)
			add_row(out, page, &section->rows[i], ++number);
		markup(out, "</div>\n");
		previous = section;
	}
	buffer_add_string(out, previous ? "</details>\n" : "");
	buffer_add_string(out, is_folded(page, previous) ? "</details>\n" : "");
}

static json_t *shown_string(const char *bytes, size_t size)
{
	struct buffer shown = { 0 };

	text_add_source(&shown, bytes, size);

	json_t *string = json_string(buffer_string(&shown));

	buffer_release(&shown);
	return string;
}

/* [cause, anchor, place, phrase, source], as page.js expects. */
static json_t *describe_step(struct page *page, const struct step *step)
{
	const struct line line =
		line_trimmed(&page->layout.lines, step->side, step->file, step->line);
	const char *place =
		arena_printf(&page->arena, "%s%s:%u %s", step->side == OLD ? "old " : "",
			     step->file, step->line, step->function);
	const char *phrase = step_phrase(&page->arena, step);

	return json_pack("[i s? o o o]", step_number(page, step->cause),
			 find_anchor(page, step->side, step->file, step->line),
			 shown_string(place, strlen(place)), shown_string(phrase, strlen(phrase)),
			 shown_string(line.text, MIN(line.size, LONGEST_QUOTE)));
}

/* Inside a script element only "<" can end the data early, and JSON has it only in strings. */
static void add_steps(struct buffer *out, struct page *page)
{
	struct buffer json = { 0 };

	buffer_add_string(&json, "[null");
	vec_each(step, &page->steps) {
		buffer_add_string(&json, ",\n");
		jsonout_add(&json, describe_step(page, *step));
	}
	for (char *rest = json.bytes; rest;) {
		buffer_add_string(out, strsep(&rest, "<"));
		buffer_add_string(out, rest ? "\\u003c" : "]");
	}
	buffer_release(&json);
}

static const struct {
	const char *placeholder;
	void (*add)(struct buffer *out, struct page *page);
} parts[] = {
	{ "{{style}}", add_style },	  { "{{script}}", add_script },
	{ "{{versions}}", add_versions }, { "{{verdict}}", add_verdict },
	{ "{{graph}}", add_graph },	  { "{{rounds}}", add_rounds },
	{ "{{diff}}", add_diff },	  { "{{steps}}", add_steps },
};

static void fill_template(struct buffer *out, struct page *page)
{
	const char *rest = page_template;

	for (const char *start; (start = strstr(rest, "{{"));) {
		buffer_add(out, rest, start - rest);
		for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
			if (starts_with(start, parts[i].placeholder))
				parts[i].add(out, page);
		rest = strstr(start, "}}") + 2;
	}
	buffer_add_string(out, rest);
}

void report_html(struct buffer *out, const struct report *report)
{
	struct report unfolded = *report;
	struct page page = { .report = &unfolded, .folds_knock_on = !report->unfold };

	unfolded.unfold = true;
	layout_make(&page.layout, &unfolded, page.folds_knock_on ? TIERS_APART : TIERS_TOGETHER);
	marks_collect(&page.direct, report, TIER_DIRECT);
	number_rows(&page);
	number_steps(&page);
	fill_template(out, &page);

	layout_release(&page.layout);
	marks_release(&page.direct);
	intern_release(&page.paths);
	map_release(&page.shown[OLD]);
	map_release(&page.shown[NEW]);
	map_release(&page.step_numbers);
	vec_release(&page.steps);
	arena_release(&page.arena);
}
