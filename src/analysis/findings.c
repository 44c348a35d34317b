#include "analysis/findings.h"

#include "impact/impact.h"
#include "match/match.h"

#include <string.h>

static enum impact_kind kind_of(unsigned marks)
{
	if (marks & MARK_MEANING)
		return KIND_MEANING;
	if (marks & MARK_VALUE)
		return KIND_VALUE;
	return marks & MARK_CONTROL ? KIND_CONTROL : KIND_EXIT;
}

static const char *path_as(const struct program *program, const struct body *body, enum side side,
			   uint32_t stmt, enum side as)
{
	const char *path = ir_path(body->unit, body->fn->stmts[stmt].file);
	const struct file_change *file = change_find(program->change, side, path);

	return file ? file->path[as] : path;
}

bool findings_locate(const struct program *program, struct statement at, struct finding *finding)
{
	const struct entity *entity = &program->entities.at[at.entity];
	const struct body *body = &entity->body[at.side];
	const struct ir_stmt *span = &body->fn->stmts[at.stmt];
	const uint32_t line = match_unchanged_line(program, body, at.side, at.stmt, NEW);
	const struct twin twin = entity->pairing ? entity->pairing->side[at.side].twins[at.stmt]
						 : (struct twin){ 0 };

	if (!line)
		return false;
	if (at.side == OLD && twin.entity)
		return findings_locate(program, (struct statement){ twin.entity, twin.stmt, NEW },
				       finding);
	finding->is_old_only = at.side == OLD;
	finding->place = (struct impacted){
		.file = path_as(program, body, at.side, at.stmt, NEW),
		.old_file = path_as(program, body, at.side, at.stmt, OLD),
		.function = entity->name,
		.line = at.side == NEW ? span->line : line,
		.end_line = at.side == NEW ? span->end_line : line,
		.column = span->column,
		.old_line = match_unchanged_line(program, body, at.side, at.stmt, OLD),
	};
	if (twin.entity)
		finding->place.old_line =
			program->entities.at[twin.entity].body[OLD].fn->stmts[twin.stmt].line;

	const struct file_change *file = change_find(program->change, OLD, finding->place.old_file);

	for (uint32_t old = span->line; at.side == OLD && old <= span->end_line; old++)
		finding->place.end_line =
			MAX(finding->place.end_line, change_map_line(file, OLD, old));
	return true;
}

static void collect_body(const struct memory *memory, const uint8_t *marks, uint32_t id,
			 enum side side, finding_vec *findings)
{
	const struct ir_func *fn = memory->program->entities.at[id].body[side].fn;
	const unsigned reported = MARK_MEANING | MARK_VALUE | MARK_CONTROL | MARK_EXIT;
	uint8_t *by_stmt = xcalloc(fn->nr_stmts, sizeof(*by_stmt));

	marks += memory->first_instr[side][id];
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].stmt != IR_NONE && fn->instrs[i].op != IR_END)
			by_stmt[fn->instrs[i].stmt] |= marks[i] & reported;
	for (uint32_t s = 0; s < fn->nr_stmts; s++) {
		struct finding finding = { .statement = { id, s, side } };

		if (by_stmt[s] && findings_locate(memory->program, finding.statement, &finding)) {
			finding.place.kind = kind_of(by_stmt[s]);
			vec_push(findings, finding);
		}
	}
	free(by_stmt);
}

static int order(uint32_t a, uint32_t b)
{
	return (a > b) - (a < b);
}

static int compare_lines(const char *file, uint32_t line, const struct impacted *place)
{
	const int by_file = file == place->file ? 0 : strcmp(file, place->file);

	return by_file ? by_file : order(line, place->line);
}

static int compare_places(const struct finding *a, const struct finding *b)
{
	const int by_line = compare_lines(a->place.file, a->place.line, &b->place);

	return by_line ? by_line : order(a->place.column, b->place.column);
}

/* Among the findings in one place, the one to keep sorts first. */
static int compare_findings(const void *left, const void *right)
{
	const struct finding *a = left, *b = right;
	const int keys[] = { compare_places(a, b), order(a->place.kind, b->place.kind),
			     order(b->statement.side, a->statement.side),
			     order(a->statement.entity, b->statement.entity),
			     order(a->statement.stmt, b->statement.stmt) };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (keys[i])
			return keys[i];
	return 0;
}

finding_vec findings_collect(const struct memory *memory, const uint8_t *marks)
{
	const struct program *program = memory->program;
	finding_vec findings = { 0 };
	uint32_t kept = 0;

	bits_each(id, memory->roots->live, bits_words(program->entities.nr))
		side_each(side)
			if (entity_has_own(&program->entities.at[id], side))
				collect_body(memory, marks, id, side, &findings);
	vec_sort(&findings, compare_findings);
	vec_each(finding, &findings) {
		struct finding *last = kept ? &findings.at[kept - 1] : NULL;

		if (last && !compare_places(last, finding))
			last->place.end_line = MAX(last->place.end_line, finding->place.end_line);
		else
			findings.at[kept++] = *finding;
	}
	findings.nr = kept;
	return findings;
}

void findings_intersect(finding_vec *findings, const finding_vec *earlier)
{
	uint32_t kept = 0, e = 0;

	vec_each(finding, findings) {
		while (e < earlier->nr && compare_places(&earlier->at[e], finding) < 0)
			e++;
		if (e == earlier->nr || compare_places(&earlier->at[e], finding))
			continue;
		finding->place.kind = MAX(finding->place.kind, earlier->at[e].place.kind);
		finding->place.end_line =
			MIN(finding->place.end_line, earlier->at[e].place.end_line);
		findings->at[kept++] = *finding;
	}
	findings->nr = kept;
}

/* The number of findings that start on the line or before it. */
static uint32_t count_up_to(const finding_vec *findings, const char *file, uint32_t line)
{
	uint32_t low = 0, high = findings->nr;

	while (low < high) {
		const uint32_t middle = (low + high) / 2;

		if (compare_lines(file, line, &findings->at[middle].place) < 0)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

const struct finding *findings_at(const finding_vec *findings, const char *file, uint32_t line)
{
	const uint32_t nr = count_up_to(findings, file, line);
	const struct finding *last = nr ? &findings->at[nr - 1] : NULL;

	return last && !strcmp(last->place.file, file) && last->place.end_line >= line ? last
										       : NULL;
}

const struct finding *findings_find(const finding_vec *findings, const struct program *program,
				    struct statement statement)
{
	struct finding wanted;

	if (!findings_locate(program, statement, &wanted))
		return NULL;
	for (uint32_t i = count_up_to(findings, wanted.place.file, wanted.place.line);
	     i-- && compare_places(&wanted, &findings->at[i]) <= 0;)
		if (!compare_places(&wanted, &findings->at[i]))
			return &findings->at[i];
	return NULL;
}

bool findings_is_redundant(const finding_vec *findings, const struct finding *finding)
{
	const struct impacted *place = &finding->place;

	for (uint32_t i = finding->is_old_only ? count_up_to(findings, place->file, place->line)
					       : 0;
	     i-- && !compare_lines(place->file, place->line, &findings->at[i].place);)
		if (!findings->at[i].is_old_only &&
		    findings->at[i].place.end_line >= place->end_line)
			return true;
	return false;
}

uint32_t findings_count_lines(const finding_vec *findings, const struct change *change)
{
	const struct file_change *file = NULL;
	const char *path = "";
	uint32_t count = 0, counted = 0;

	vec_each(finding, findings) {
		if (strcmp(path, finding->place.file) != 0) {
			path = finding->place.file;
			file = change_find(change, NEW, path);
			counted = 0;
		}
		for (uint32_t line = MAX(finding->place.line, counted + 1);
		     line <= finding->place.end_line; line++)
			count += change_map_line(file, NEW, line) != 0;
		counted = MAX(counted, finding->place.end_line);
	}
	return count;
}
