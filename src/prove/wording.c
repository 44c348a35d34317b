/* A condition in C, from the texts of its tests. */
#include "prove/cover.h"

#include "repo/filetype.h"
#include "util/limits.h"
#include "util/words.h"

/* A relational operator, as the set of orderings for which it is true. */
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

/* A test as text. A comparison of integers or pointers is split; any other test has only "left". */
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
			       const struct test_seen *seen, const char *text, bool is_true)
{
	const struct body *body = body_of(product, seen);
	const enum ir_op op =
		seen->test->value == IR_NONE ? IR_GET : body->fn->instrs[seen->test->value].op;
	const struct phrase whole = { text, .is_negated = !is_true };
	struct phrase found = whole;
	size_t length = 0;

	for (const char *at = text;
	     *at && (seen->test->kind == IR_QUOTE_CASE || (op >= IR_EQ && op <= IR_ULE));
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
	const char *text = ir_string(body_of(product, seen)->unit, seen->test->text);

	return phrase_text(arena, phrase_of(arena, product, seen, text, is_true), true);
}

static bool is_member_at(const char *text, const char *at)
{
	return (at > text && at[-1] == '.') || (at > text + 1 && starts_with(at - 2, "->"));
}

/* Whether "text" needs brackets when it replaces a name that "rest" follows. */
static bool needs_brackets(const char *text, const char *rest)
{
	const bool is_unary = strchr("(*&!~-+", *text) && *next_outside(text);

	return has_outside(text, "+-*/%&|^<>=?! ") ||
	       (is_unary && (starts_with(rest, "->") || *rest == '[' || strchr("-+&", *text)));
}

const char *text_substitute(struct arena *arena, const char *text, const struct substitution *list,
			    uint32_t nr)
{
	struct buffer out = { 0 };
	uint32_t unspelt = (1u << nr) - 1;
	size_t length;

	for (const char *at = text; nr && *at; at += length) {
		const char *other = NULL;

		length = *at == '\'' ? (size_t)(next_outside(at) - at)
				     : MAX(identifier_length(at), 1);
		for (uint32_t i = 0; i < nr && !is_member_at(text, at); i++) {
			if (strlen(list[i].name) != length || !starts_with(at, list[i].name))
				continue;
			other = list[i].text;
			unspelt &= ~(1u << i);
		}
		if (other)
			buffer_printf(&out, needs_brackets(other, at + length) ? "(%s)" : "%s",
				      other);
		else
			buffer_add(&out, at, length);
	}
	if (nr)
		text = unspelt || out.size > LONGEST_CONDITION
			       ? NULL
			       : arena_strdup(arena, buffer_string(&out));
	buffer_release(&out);
	return text;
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

/*
 * How many leading and trailing literals all cubes share. Each cube keeps at least one of its own.
 */
struct common {
	uint32_t first, last;
};

static bool is_same_literal(struct literal a, struct literal b)
{
	return a.test == b.test && a.is_true == b.is_true;
}

static bool is_common(const struct cover *cover, struct common so_far, bool is_last)
{
	const cube *first = cover->cubes.at;

	vec_each(literals, &cover->cubes)
		if (so_far.first + so_far.last + 1 >= literals->nr ||
		    !(is_last ? is_same_literal(literals->at[literals->nr - 1 - so_far.last],
						first->at[first->nr - 1 - so_far.last])
			      : is_same_literal(literals->at[so_far.first],
						first->at[so_far.first])))
			return false;
	return cover->cubes.nr > 1;
}

struct printer {
	const struct cover *cover;
	struct common common;
	struct arena *arena;
	struct buffer text;
};

/* In "!p || (p && p->x)", the second test of p says nothing. */
static bool is_ruled_out_before(const struct printer *printer, const cube *literals, uint32_t index)
{
	const struct common common = printer->common;
	const struct literal opposite = { literals->at[index].test, !literals->at[index].is_true };

	for (const cube *earlier = printer->cover->cubes.at; earlier < literals; earlier++)
		if (earlier->nr == common.first + 1 + common.last &&
		    is_same_literal(earlier->at[common.first], opposite))
			return index + 1 + common.last < literals->nr;
	return false;
}

/* Prints the conjunction of a cube's literals from "first" up to "end". */
static void add_product(struct printer *printer, const cube *literals, uint32_t first, uint32_t end,
			bool is_alternative)
{
	const struct cover *cover = printer->cover;
	VEC(struct phrase) phrases = { 0 };

	for (uint32_t i = first; i < end; i++) {
		const struct test_seen *seen = &cover->tests.at[literals->at[i].test];
		const struct phrase phrase = phrase_of(printer->arena, cover->product, seen,
						       seen->entry_text, literals->at[i].is_true);
		bool is_merged = is_alternative && is_ruled_out_before(printer, literals, i);

		vec_each(earlier, &phrases)
			is_merged = is_merged || merge_into(earlier, phrase);
		if (!is_merged)
			vec_push(&phrases, phrase);
	}

	const bool has_brackets = phrases.nr > 1 && is_alternative;

	buffer_add_string(&printer->text, has_brackets ? "(" : "");
	vec_each(phrase, &phrases)
		buffer_printf(&printer->text, "%s%s", phrase > phrases.at ? " && " : "",
			      phrase_text(printer->arena, *phrase,
					  phrases.nr == 1 && cover->cubes.nr == 1));
	buffer_add_string(&printer->text, has_brackets ? ")" : "");
	vec_release(&phrases);
}

const char *cover_text(struct arena *arena, const struct cover *cover)
{
	struct printer printer = { cover, .arena = arena };
	const struct common *common = &printer.common;
	const cube *first = cover->cubes.at;

	while (is_common(cover, *common, false))
		printer.common.first++;
	while (is_common(cover, *common, true))
		printer.common.last++;
	add_product(&printer, first, 0, common->first, false);
	buffer_add_string(&printer.text, common->first ? " && (" : common->last ? "(" : "");
	vec_each(literals, &cover->cubes) {
		buffer_add_string(&printer.text, literals > first ? " || " : "");
		add_product(&printer, literals, common->first, literals->nr - common->last,
			    cover->cubes.nr > 1);
	}
	buffer_add_string(&printer.text, common->last ? ") && " : common->first ? ")" : "");
	add_product(&printer, first, first->nr - common->last, first->nr, false);

	const char *copy = printer.text.size <= LONGEST_CONDITION
				   ? arena_strdup(arena, buffer_string(&printer.text))
				   : NULL;

	buffer_release(&printer.text);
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

/*
 * Whether the edits to a file may change what a name means in a unit. A file that is not C may set
 * flags.
 */
static bool may_redefine(const struct file_change *file, enum side side, const struct ir_unit *unit)
{
	const char *path = file->path[side], *at = file->text[side];
	uint32_t line = 1;

	if (!path || !file_is_c(path) || !ir_reads_file(unit, path))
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
	NAMES_OTHER = 2, /* anything but a local, a parameter or NULL */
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
		length = identifier_length(at);
		if (length && !strchr("0123456789", *at))
			kinds |= is_member_at(text, at) ? NAMES_OTHER
							: kind_of_name(body, at, length);
	}
	return kinds;
}

/*
 * A name from the old version, other than a parameter, keeps its meaning only if all edits lie
 * within functions.
 */
bool text_holds_at_entry(const struct product *product, const struct test_seen *seen)
{
	const struct entity *entity = &product->entities[product->context->inputs.entity];
	const struct change *change = product->memory->program->change;
	const struct body *body = &entity->body[seen->side];
	const unsigned kinds = kinds_of_names(body, seen->entry_text);

	for (uint32_t i = 0;
	     seen->side == OLD && entity->pairing && kinds == NAMES_OTHER && i < change->nr_files;
	     i++)
		side_each(side)
			if (may_redefine(&change->files[i], side, entity->body[side].unit))
				return false;
	return !(kinds & NAMES_LOCAL);
}
