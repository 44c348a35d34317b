#include "load/survey.h"

#include "repo/filetype.h"
#include "util/str.h"

const struct text *survey_text(struct survey *survey, uint32_t node, enum side side)
{
	if (!loader_node(survey->loader, node)->is_changed)
		side = NEW;
	if (!map_get(&survey->text_numbers, map_key(node, side))) {
		struct text text = { node, side, loader_node(survey->loader, node)->path,
				     loader_code(survey->loader, node, side, &survey->arena),
				     .reading = reading_of(survey->readings, node, side) };

		text.arms = conditions_list(text.code, &survey->arena);
		vec_push(&survey->texts, arena_copy(&survey->arena, &text, 1, sizeof(text)));
		map_put(&survey->text_numbers, map_key(node, side), survey->texts.nr);
	}
	return survey->texts.at[map_get(&survey->text_numbers, map_key(node, side)) - 1];
}

static bool is_known_body(const struct survey *survey, const struct text *text,
			  const struct ir_func *fn)
{
	vec_each(body, &survey->bodies)
		if (body->text == text && body->fn->line == fn->line &&
		    body->fn->end_line == fn->end_line)
			return true;
	return false;
}

static uint32_t line_across(const struct file_change *file, const struct edited_line *line)
{
	for (uint32_t i = 0; file && i < file->nr_hunks; i++)
		if (line->number - file->hunks[i].first[line->side] < file->hunks[i].nr[line->side])
			return file->hunks[i].first[other_side(line->side)];
	return 0;
}

/*
 * Whether an edit lies in the function. A line of the other side counts at the position of its hunk
 * on this side.
 */
static bool holds_edit(const struct survey *survey, uint32_t first_edit, const struct text *text,
		       const struct ir_func *fn)
{
	const struct file_change *file =
		loader_node(survey->loader, text->node)->change[text->side];

	for (uint32_t i = first_edit; i < survey->edits.nr; i++) {
		const struct edited_line *line = &survey->edits.at[i].line;
		const uint32_t number =
			line->side == text->side ? line->number : line_across(file, line);

		if (number >= fn->line + (line->side != text->side) && number <= fn->end_line)
			return true;
	}
	return false;
}

static void add_bodies(struct survey *survey, const struct text *text, uint32_t first_edit)
{
	vec_each(reader, &text->reading->readers) {
		for (const struct ir_func *fn = reader->ir->funcs;
		     fn < reader->ir->funcs + reader->ir->nr_funcs; fn++)
			if (fn->file == reader->file && holds_edit(survey, first_edit, text, fn) &&
			    !is_known_body(survey, text, fn))
				vec_push(&survey->bodies,
					 (struct edited_body){ text, reader->ir, fn });
	}
}

static void add_file(struct survey *survey, const struct file_change *file)
{
	const struct text *texts[NR_SIDES] = { 0 };
	const uint32_t first_edit = survey->edits.nr;
	edited_line_vec lines = { 0 };

	side_each(side) {
		const uint32_t node =
			file->path[side] ? graph_find(&survey->loader->graph, file->path[side]) : 0;

		if (node && ((file_is_c(file->path[side]) &&
			      !is_ignored(survey->loader, file->path[side])) ||
			     reading_of(survey->readings, node, side)->is_read))
			texts[side] = survey_text(survey, node, side);
	}
	if (texts[OLD] || texts[NEW])
		find_edited_lines(&lines, file);
	vec_each(line, &lines)
		if (texts[line->side])
			vec_push(&survey->edits, (struct edited_text){ texts[line->side], *line });
	side_each(side)
		if (texts[side])
			add_bodies(survey, texts[side], first_edit);
	vec_release(&lines);
}

void survey_open(struct survey *survey)
{
	survey->readings = readings_find(survey->loader);
	changed_names_find(&survey->names, survey->loader);
	for (uint32_t i = 0; i < survey->loader->change->nr_files; i++)
		add_file(survey, &survey->loader->change->files[i]);
}

void survey_close(struct survey *survey)
{
	vec_each(text, &survey->texts)
		vec_release(&(*text)->arms);
	vec_release(&survey->texts);
	vec_release(&survey->edits);
	vec_release(&survey->bodies);
	map_release(&survey->text_numbers);
	changed_names_release(&survey->names);
	readings_free(survey->readings, survey->loader);
	arena_release(&survey->arena);
}

struct variant *survey_add_variant(struct survey *survey, enum variant_cause cause,
				   const char *file, str_vec flags)
{
	struct arena *arena = &survey->out->arena;
	const char *name = "";

	vec_each(flag, &flags) {
		*flag = arena_strdup(arena, *flag);
		name = arena_printf(arena, "%s%s%s", name, *name ? " " : "", *flag);
	}
	vec_each(variant, &survey->out->list) {
		if (variant->cause > CAUSE_COMMAND && flags_equal(&variant->flags, &flags)) {
			vec_release(&flags);
			return variant;
		}
	}
	vec_push(&survey->out->list, (struct variant){ name, cause, file, .flags = flags });
	return &vec_last(&survey->out->list);
}
