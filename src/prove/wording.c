/* A condition in C, from the texts of its tests. */
#include "prove/cover.h"

#include "repo/filetype.h"
#include "util/words.h"

enum {
	LONGEST_CONDITION = 160
};

/* The outcomes of comparing two numbers that a relation allows. */
enum relation_bit {
	LESS = 1,
	EQUAL = 2,
	GREATER = 4,
	ANY_ORDER = LESS | EQUAL | GREATER,
};

static const char *const operators[] = {
	[LESS] = "<",	 [EQUAL] = "==",	  [LESS | EQUAL] = "<=",
	[GREATER] = ">", [LESS | GREATER] = "!=", [GREATER | EQUAL] = ">=",
};

/* A comparison of integers or pointers has all three parts, and any other test only the first. */
struct phrase {
	const char *left, *right;
	unsigned relation;
	bool is_negated;
};

static const struct body *body_of(const struct product *product, const struct test_seen *seen)
{
	return &product->entities[product->context->inputs.entity].body[seen->side];
}

/* The next character that is in no brackets or quotes. */
static const char *next_outside(const char *at)
{
	int depth = 0;

	do {
		if (*at == '\'')
			at += 2 + (at[1] == '\\') + strcspn(at + 2 + (at[1] == '\\'), "'");
		depth += !!strchr("([", *at) - !!strchr(")]", *at);
	} while (*++at && depth > 0);
	return at;
}

static unsigned relation_at(const char *at, size_t *length)
{
	*length = 1 + (at[1] == '=');
	if (starts_with(at, "->") || starts_with(at, "<<") || starts_with(at, ">>")) {
		*length = 2;
		return 0;
	}
	for (unsigned relation = LESS; relation < ANY_ORDER; relation++)
		if (strlen(operators[relation]) == *length && starts_with(at, operators[relation]))
			return relation;
	*length = (size_t)(next_outside(at) - at);
	return 0;
}

static struct phrase phrase_of(struct arena *arena, const struct product *product,
			       const struct test_seen *seen, bool is_true)
{
	const struct body *body = body_of(product, seen);
	const char *text = ir_string(body->unit, seen->test->text);
	const enum ir_op op =
		seen->test->value == IR_NONE ? IR_GET : body->fn->instrs[seen->test->value].op;
	const struct phrase whole = { text, .is_negated = !is_true };
	struct phrase found = whole;
	size_t length = 0;

	for (const char *at = text; *at && (seen->test->is_case || (op >= IR_EQ && op <= IR_ULE));
	     at += length) {
		const unsigned relation = relation_at(at, &length);

		if ((relation && found.relation) || (!relation && strchr("=?|^", *at)) ||
		    (*at == '&' && at > text && at[1] == ' '))
			return whole;
		if (relation)
			found = (struct phrase){ trimmed(arena, text, (size_t)(at - text)),
						 trimmed(arena, at + length, strlen(at + length)),
						 .relation = is_true ? relation
								     : ANY_ORDER & ~relation };
	}
	return found;
}

static bool has_outside(const char *text, const char *characters)
{
	for (const char *at = text; *at; at = starts_with(at, "->") ? at + 2 : next_outside(at))
		if (!starts_with(at, "->") && at > text && strchr(characters, *at))
			return true;
	return false;
}

static const char *phrase_text(struct arena *arena, struct phrase phrase, bool stands_alone)
{
	if (phrase.relation)
		return arena_printf(arena, "%s %s %s", phrase.left, operators[phrase.relation],
				    phrase.right);
	if (has_outside(phrase.left, phrase.is_negated ? "+-*/%&|^<>=?!"
				     : stands_alone    ? ""
						       : "&|^?"))
		return arena_printf(arena, "%s(%s)", phrase.is_negated ? "!" : "", phrase.left);
	return arena_printf(arena, "%s%s", phrase.is_negated ? "!" : "", phrase.left);
}

const char *test_text(struct arena *arena, const struct product *product,
		      const struct test_seen *seen, bool is_true)
{
	return phrase_text(arena, phrase_of(arena, product, seen, is_true), true);
}

/* Two comparisons of the same operands are one, as "a >= b && a <= b" is "a == b". */
static bool merge_into(struct phrase *earlier, struct phrase later)
{
	const bool is_mergeable = later.right && earlier->relation & later.relation &&
				  equals(earlier->left, later.left) &&
				  equals(earlier->right, later.right);

	if (is_mergeable)
		earlier->relation &= later.relation;
	return is_mergeable;
}

/* In "!p || (p && p->x)", the second test of p says nothing. */
static bool is_ruled_out_before(const struct cover *cover, const cube *literals,
				struct literal literal)
{
	for (const cube *earlier = cover->cubes.at; earlier < literals; earlier++)
		if (earlier->nr == 1 && earlier->at->test == literal.test &&
		    earlier->at->is_true != literal.is_true)
			return literals->nr > 1 && literal.test != vec_last(literals).test;
	return false;
}

/* Literals "first" to "end" of a cube. */
static void add_product(struct buffer *out, struct arena *arena, const struct cover *cover,
			const cube *literals, uint32_t first, uint32_t end)
{
	VEC(struct phrase) phrases = { 0 };

	for (const struct literal *literal = literals->at + first; literal < literals->at + end;
	     literal++) {
		const struct phrase phrase = phrase_of(
			arena, cover->product, &cover->tests.at[literal->test], literal->is_true);
		bool is_merged = is_ruled_out_before(cover, literals, *literal);

		vec_each(earlier, &phrases)
			is_merged = is_merged || merge_into(earlier, phrase);
		if (!is_merged)
			vec_push(&phrases, phrase);
	}

	const bool has_brackets = phrases.nr > 1 && cover->cubes.nr > 1 && end == literals->nr;

	buffer_add_string(out, has_brackets ? "(" : "");
	vec_each(phrase, &phrases)
		buffer_printf(out, "%s%s", phrase > phrases.at ? " && " : "",
			      phrase_text(arena, *phrase, phrases.nr == 1 && cover->cubes.nr == 1));
	buffer_add_string(out, has_brackets ? ")" : "");
	vec_release(&phrases);
}

/* How many literals all of several cubes start with. Each keeps one of its own. */
static uint32_t count_common(const struct cover *cover)
{
	const cube *first = cover->cubes.at;

	for (uint32_t nr = 0; cover->cubes.nr > 1; nr++)
		vec_each(literals, &cover->cubes)
			if (nr + 1 >= literals->nr || literals->at[nr].test != first->at[nr].test ||
			    literals->at[nr].is_true != first->at[nr].is_true)
				return nr;
	return 0;
}

const char *cover_text(struct arena *arena, const struct cover *cover)
{
	const uint32_t nr_common = count_common(cover);
	struct buffer text = { 0 };

	if (nr_common) {
		add_product(&text, arena, cover, cover->cubes.at, 0, nr_common);
		buffer_add_string(&text, " && (");
	}
	vec_each(literals, &cover->cubes) {
		buffer_add_string(&text, literals > cover->cubes.at ? " || " : "");
		add_product(&text, arena, cover, literals, nr_common, literals->nr);
	}
	buffer_add_string(&text, nr_common ? ")" : "");

	const char *copy =
		text.size <= LONGEST_CONDITION ? arena_strdup(arena, buffer_string(&text)) : NULL;

	buffer_release(&text);
	return copy;
}

/* Whether a line holds nothing but a part of one function. */
static bool is_in_function(const struct ir_unit *unit, const char *path, uint32_t line,
			   const char *text, const char *end)
{
	const bool opens_alone = strcspn(text, "(") < strcspn(text, ";{");

	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++)
		if (!(fn->flags & IR_INITIALISER) && line >= fn->line + !opens_alone &&
		    line + (end[-1] != '}') <= fn->end_line &&
		    equals(ir_path(unit, fn->file), path))
			return true;
	return false;
}

static bool is_part_of(const struct ir_unit *unit, const char *path)
{
	for (uint32_t i = 0; i < unit->nr_files; i++)
		if (equals(ir_path(unit, i), path))
			return true;
	return false;
}

/* Whether the edits to a file may change what a name means in a unit, as one of its flags may. */
static bool may_redefine(const struct file_change *file, enum side side, const struct ir_unit *unit)
{
	const char *path = file->path[side], *at = file->text[side];
	uint32_t line = 1;

	if (!path || !file_is_c(path) || !is_part_of(unit, path))
		return path && !file_is_c(path);
	for (const struct hunk *hunk = file->hunks; at && hunk < file->hunks + file->nr_hunks;
	     hunk++) {
		for (; *at && line < hunk->first[side] + hunk->nr[side]; line++) {
			const char *end = strchrnul(at, '\n');

			if (line >= hunk->first[side] && end > at &&
			    (at[strspn(at, " \t")] == '#' || end[-1] == '\\' ||
			     !is_in_function(unit, path, line, at, end)))
				return true;
			at = end + (*end != '\0');
		}
	}
	return !at;
}

enum name_bit {
	NAMES_LOCAL = 1, /* as sizeof may, without reading it */
	NAMES_OTHER = 2, /* than a parameter or NULL */
};

static unsigned kind_of_name(const struct body *body, const char *name, size_t length)
{
	for (uint32_t i = 0; i < body->fn->nr_locals; i++) {
		const char *local = ir_string(body->unit, body->fn->locals[i].name);

		if (!strncmp(local, name, length) && !local[length])
			return i < body->fn->nr_params ? 0 : NAMES_LOCAL;
	}
	return length == strlen("NULL") && starts_with(name, "NULL") ? 0 : NAMES_OTHER;
}

static unsigned kinds_of_names(const struct body *body, const char *text)
{
	unsigned kinds = 0;
	size_t length;

	for (const char *at = text; *at; at += MAX(length, 1)) {
		const bool is_member = (at > text && at[-1] == '.') ||
				       (at > text + 1 && starts_with(at - 2, "->"));

		length = identifier_length(at);
		if (length && !strchr("0123456789", *at))
			kinds |= is_member ? NAMES_OTHER : kind_of_name(body, at, length);
	}
	return kinds;
}

/* An old name, unless it is a parameter's, keeps its meaning if all edits lie within functions. */
bool text_holds_at_entry(const struct product *product, const struct test_seen *seen)
{
	const struct entity *entity = &product->entities[product->context->inputs.entity];
	const struct change *change = product->memory->program->change;
	const struct body *body = &entity->body[seen->side];
	const unsigned kinds = kinds_of_names(body, ir_string(body->unit, seen->test->text));

	for (uint32_t i = 0; seen->side == OLD && kinds == NAMES_OTHER && i < change->nr_files; i++)
		side_each(side)
			if (may_redefine(&change->files[i], side, entity->body[side].unit))
				return false;
	return !(kinds & NAMES_LOCAL);
}
