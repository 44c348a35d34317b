#include "frontend/draft.h"

#include <string.h>

void draft_init(struct draft *draft, const char *path)
{
	*draft = (struct draft){ .target = IR_USUAL_TARGET };
	draft_string(draft, "");
	draft_file(draft, path);
	vec_push(&draft->ctypes, (struct ir_ctype){ .name = draft_string(draft, "void") });
	vec_push(&draft->views, (struct ir_view){ 0 });
}

void draft_release(struct draft *draft)
{
	vec_release(&draft->files);
	vec_release(&draft->skipped);
	vec_release(&draft->symbols);
	vec_release(&draft->funcs);
	vec_release(&draft->fields);
	vec_release(&draft->warnings);
	vec_release(&draft->annotations);
	vec_release(&draft->embeddings);
	vec_release(&draft->declarations);
	vec_release(&draft->ctypes);
	vec_release(&draft->members);
	vec_release(&draft->views);
	buffer_release(&draft->image);
	buffer_release(&draft->strings);
	vec_release(&draft->string_offsets);
	vec_release(&draft->name_offsets);
	intern_release(&draft->names);
	intern_release(&draft->string_ids);
	intern_release(&draft->field_ids);
	intern_release(&draft->file_ids);
	arena_release(&draft->arena);
}

uint32_t draft_bytes(struct draft *draft, const void *bytes, size_t size)
{
	const uint32_t id = intern_add(&draft->string_ids, bytes, size);

	if (id > draft->string_offsets.nr) {
		vec_push(&draft->string_offsets, draft->strings.size);
		buffer_add(&draft->strings, intern_bytes(&draft->string_ids, id), size + 1);
	}
	return draft->string_offsets.at[id - 1];
}

uint32_t draft_string(struct draft *draft, const char *text)
{
	return draft_bytes(draft, text, strlen(text));
}

uint32_t draft_field(struct draft *draft, const struct ir_field *field)
{
	const uint32_t id = intern_add(&draft->field_ids, field, sizeof(*field));

	if (id > draft->fields.nr)
		vec_push(&draft->fields, *field);
	return id - 1;
}

uint32_t draft_file(struct draft *draft, const char *path)
{
	const uint32_t id = intern_add_string(&draft->file_ids, path);

	if (id > draft->files.nr)
		vec_push(&draft->files, (struct ir_file){ .path = draft_string(draft, path) });
	return id - 1;
}

void draft_fail(struct draft *draft, enum ir_failure failure, const char *message)
{
	draft->failure = failure;
	draft->message = draft_string(draft, message);
	draft->symbols.nr = draft->funcs.nr = 0;
}

struct ir_unit draft_as_unit(struct draft *draft)
{
	while (draft->name_offsets.nr < draft->names.items.nr) {
		const char *name = intern_bytes(&draft->names, draft->name_offsets.nr + 1);

		vec_push(&draft->name_offsets, draft_string(draft, name));
	}
	return (struct ir_unit){
		.target = draft->target,
		.triple = draft->triple,
		.failure = draft->failure,
		.message = draft->message,
		.assembly = draft->assembly,
		.nr_files = draft->files.nr,
		.nr_skipped = draft->skipped.nr,
		.nr_symbols = draft->symbols.nr,
		.nr_funcs = draft->funcs.nr,
		.nr_fields = draft->fields.nr,
		.nr_names = draft->name_offsets.nr,
		.nr_warnings = draft->warnings.nr,
		.nr_annotations = draft->annotations.nr,
		.nr_embeddings = draft->embeddings.nr,
		.nr_declarations = draft->declarations.nr,
		.nr_ctypes = draft->ctypes.nr,
		.nr_members = draft->members.nr,
		.nr_views = draft->views.nr,
		.image_size = draft->image.size,
		.image = draft->image.bytes,
		.strings_size = draft->strings.size,
		.files = draft->files.at,
		.skipped = draft->skipped.at,
		.symbols = draft->symbols.at,
		.funcs = draft->funcs.at,
		.fields = draft->fields.at,
		.names = draft->name_offsets.at,
		.warnings = draft->warnings.at,
		.annotations = draft->annotations.at,
		.embeddings = draft->embeddings.at,
		.declarations = draft->declarations.at,
		.ctypes = draft->ctypes.at,
		.members = draft->members.at,
		.views = draft->views.at,
		.strings = draft->strings.bytes,
	};
}
