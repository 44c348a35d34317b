#include "load/edit.h"

#include "scan/scan.h"
#include "util/str.h"
#include "util/words.h"

struct code_line {
	const char *text; /* without comments, and without blanks at either end */
	bool is_directive, is_conditional;
};

typedef VEC(struct code_line) line_vec;

static struct code_line classify(const char *text, const struct code_line *previous)
{
	struct code_line line = { text, *text == '#', false };

	if (previous && ends_with(previous->text, "\\")) {
		line.is_directive = previous->is_directive;
		line.is_conditional = previous->is_conditional;
	} else if (line.is_directive) {
		const char *word = text + 1 + strspn(text + 1, BLANKS);

		line.is_conditional = starts_with(word, "if") || starts_with(word, "el") ||
				      starts_with(word, "endif");

		/* The wording of a message is no code. */
		if (starts_with(word, "error") && !identifier_length(word + strlen("error")) &&
		    !ends_with(text, "\\"))
			line.text = "#error";
	}
	return line;
}

static line_vec split_lines(const char *text, size_t size, struct arena *arena)
{
	struct buffer code = { 0 };
	line_vec lines = { 0 };

	strip_comments(&code, text ? text : "", size);

	char *rest = code.bytes + (starts_with(code.bytes, "\xef\xbb\xbf") ? 3 : 0);

	for (const char *line; (line = strsep(&rest, "\n"));)
		vec_push(&lines, classify(trimmed(arena, line, strlen(line)),
					  lines.nr ? &vec_last(&lines) : NULL));
	buffer_release(&code);
	return lines;
}

static bool same_code(const struct hunk *hunk, const line_vec lines[NR_SIDES],
		      bool but_for_conditions)
{
	struct buffer code[NR_SIDES] = { 0 };

	for (enum side side = OLD; side < NR_SIDES; side++)
		for (uint32_t i = 0; i < hunk->nr[side]; i++) {
			const struct code_line *line = &lines[side].at[hunk->first[side] + i - 1];

			if (*line->text)
				buffer_printf(&code[side], "%s\n",
					      but_for_conditions && line->is_conditional
						      ? ""
						      : line->text);
		}

	const bool is_same = equals(buffer_string(&code[OLD]), buffer_string(&code[NEW]));

	buffer_release(&code[OLD]);
	buffer_release(&code[NEW]);
	return is_same;
}

static void add_line(edited_line_vec *out, const line_vec lines[NR_SIDES], enum side side,
		     uint32_t number)
{
	const struct code_line *line = &lines[side].at[number - 1];

	if (*line->text)
		vec_push(out, (struct edited_line){ side, number, line->is_directive,
						    line->is_conditional });
}

static void add_hunk(edited_line_vec *out, const struct hunk *hunk, const line_vec lines[NR_SIDES])
{
	if (same_code(hunk, lines, false))
		return;

	const bool only_conditions = same_code(hunk, lines, true);

	for (enum side side = OLD; side < NR_SIDES; side++)
		for (uint32_t i = 0; i < hunk->nr[side]; i++)
			if (!only_conditions ||
			    lines[side].at[hunk->first[side] + i - 1].is_conditional)
				add_line(out, lines, side, hunk->first[side] + i);
}

/* A comment that an edit opens or closes turns the unchanged lines after it on or off. */
static void add_commented_out(edited_line_vec *out, const struct file_change *file,
			      const line_vec lines[NR_SIDES])
{
	for (uint32_t old = 1; old < lines[OLD].nr; old++) {
		const uint32_t number[NR_SIDES] = { old, change_map_line(file, OLD, old) };

		if (!number[NEW] ||
		    equals(lines[OLD].at[old - 1].text, lines[NEW].at[number[NEW] - 1].text))
			continue;
		add_line(out, lines, OLD, number[OLD]);
		add_line(out, lines, NEW, number[NEW]);
	}
}

void find_edited_lines(edited_line_vec *out, const struct file_change *file)
{
	struct arena arena = { 0 };
	line_vec lines[NR_SIDES] = { split_lines(file->text[OLD], file->size[OLD], &arena),
				     split_lines(file->text[NEW], file->size[NEW], &arena) };

	for (uint32_t i = 0; i < file->nr_hunks; i++)
		add_hunk(out, &file->hunks[i], lines);
	add_commented_out(out, file, lines);
	vec_release(&lines[OLD]);
	vec_release(&lines[NEW]);
	arena_release(&arena);
}

bool has_bare_return(const struct file_change *file)
{
	for (enum side side = OLD; side < NR_SIDES; side++)
		for (const char *at = file->text[side]; at && (at = strchr(at, '\r')); at++)
			if (at[1] && at[1] != '\n')
				return true;
	return false;
}
