/* Which units read each file, and which of its lines they skip. */
#include "load/loader.h"

static void note_readings(struct reading *readings, const struct loader *loader,
			  const struct unit *unit, enum side side)
{
	const struct ir_unit *ir = unit->chosen.ir[side];

	if (unit->node[side] && (unit->is_not_built || unit->has_other_target)) {
		readings[unit->node[side] * NR_SIDES + side].is_not_built = true;
		return;
	}
	for (uint32_t i = 0; ir && i < ir->nr_files; i++) {
		const uint32_t node = graph_follow(&loader->graph, side, ir_path(ir, i));
		struct reading *reading = &readings[node * NR_SIDES + side];

		if (!node)
			continue;
		reading->is_read |= i || !unit->is_standalone;
		reading->is_included |= i && ir->failure == IR_PARSED && !unit->is_standalone;
		if (ir->failure == IR_PARSED)
			vec_push(&reading->readers, (struct file_reader){ ir, i });
	}
}

struct reading *readings_find(const struct loader *loader)
{
	struct reading *readings =
		xcalloc(((size_t)loader->graph.nodes.nr + 1) * NR_SIDES, sizeof(*readings));

	vec_each(unit, &loader->units)
		for (enum side side = unit->skips_old ? NEW : OLD;
		     unit->state == UNIT_DONE && !(unit->is_sketch && unit->skips_old) &&
		     side < NR_SIDES;
		     side++)
			note_readings(readings, loader, unit, side);
	return readings;
}

void readings_free(struct reading *readings, const struct loader *loader)
{
	for (uint32_t i = 0; i < (loader->graph.nodes.nr + 1) * NR_SIDES; i++)
		vec_release(&readings[i].readers);
	free(readings);
}

static bool is_skipped(const struct file_reader *reader, uint32_t line)
{
	const struct ir_file *file = &reader->ir->files[reader->file];

	for (uint32_t i = 0; i < file->nr_skipped; i++) {
		const struct ir_lines *lines = &reader->ir->skipped[file->first_skipped + i];

		if (line >= lines->first && line <= lines->last)
			return true;
	}
	return false;
}

bool reading_skips(const struct reading *reading, uint32_t line)
{
	vec_each(reader, &reading->readers)
		if (!is_skipped(reader, line))
			return false;
	return reading->readers.nr;
}
