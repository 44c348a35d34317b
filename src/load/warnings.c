/*
 * Finds the compiler warnings that a change introduces. Lines move, so warnings are matched by file
 * and message.
 */
#include "load/loader.h"
#include "util/str.h"

static uint32_t count_alike(const struct ir_unit *unit, uint32_t nr, const char *path,
			    const char *message)
{
	uint32_t count = 0;

	for (uint32_t i = 0; unit && i < nr; i++)
		count += path && equals(ir_path(unit, unit->warnings[i].file), path) &&
			 equals(ir_string(unit, unit->warnings[i].message), message);
	return count;
}

static void add_warning(warning_vec *out, struct warning warning)
{
	vec_each(known, out)
		if (known->line == warning.line && equals(known->file, warning.file) &&
		    equals(known->message, warning.message))
			return;
	vec_push(out, warning);
}

/*
 * A warning is new if its file now has more with that message, and the old version had none on the
 * corresponding line. An old line of a header does not become new by having one more includer.
 */
static bool is_new(const struct change *change, const struct ir_unit *old,
		   const struct ir_unit *new, uint32_t index)
{
	const struct ir_remark *warning = &new->warnings[index];
	const char *path = ir_path(new, warning->file), *message = ir_string(new, warning->message);
	const struct file_change *file = change_find(change, NEW, path);
	const char *old_path = file ? file->path[OLD] : path;
	const uint32_t old_line = change_map_line(file, NEW, warning->line);

	if (old_path && old_line && warning->file && !ir_reads_file(old, old_path))
		return false;
	if (count_alike(new, new->nr_warnings, path, message) <=
	    count_alike(old, old ? old->nr_warnings : 0, old_path, message))
		return false;
	for (uint32_t i = 0; old && old_path && i < old->nr_warnings; i++)
		if (old->warnings[i].line == old_line &&
		    equals(ir_path(old, old->warnings[i].file), old_path) &&
		    equals(ir_string(old, old->warnings[i].message), message))
			return false;
	return true;
}

void loader_add_warnings(warning_vec *out, const struct loader *loader)
{
	vec_each(source, &loader->sources.list) {
		const struct ir_unit *old = source->unit[OLD], *new = source->unit[NEW];

		for (uint32_t i = 0; new &&new != old && !new->failure && !(old && old->failure) &&
				     i < new->nr_warnings;
		     i++)
			if (is_new(loader->change, old, new, i))
				add_warning(out, (struct warning){
							 ir_path(new, new->warnings[i].file),
							 ir_string(new, new->warnings[i].message),
							 new->warnings[i].line });
	}
}
