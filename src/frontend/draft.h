/* An ir_unit under construction. */
#ifndef FRONTEND_DRAFT_H
#define FRONTEND_DRAFT_H

#include "frontend/text.h"
#include "ir/ir.h"

struct draft {
	enum ir_failure failure;
	struct ir_target target;
	uint32_t triple, message, assembly;
	VEC(struct ir_file) files;
	VEC(struct ir_lines) skipped;
	VEC(struct ir_symbol) symbols;
	VEC(struct ir_func) funcs;
	VEC(struct ir_field) fields;
	VEC(struct ir_remark) warnings, annotations;
	VEC(struct ir_embedding) embeddings;
	VEC(struct ir_declaration) declarations;
	VEC(struct ir_ctype) ctypes;
	VEC(struct ir_member) members;
	VEC(struct ir_view) views;
	struct intern names;
	struct buffer image, strings;

	struct intern string_ids, field_ids, file_ids;
	id_vec string_offsets, name_offsets;
	struct arena arena; /* for the functions' tables */
};

/* "path" becomes file 0. */
void draft_init(struct draft *draft, const char *path);
void draft_release(struct draft *draft);

/* Each of these returns the same index for the same content. A NUL follows the bytes. */
uint32_t draft_bytes(struct draft *draft, const void *bytes, size_t size);
uint32_t draft_string(struct draft *draft, const char *text);
uint32_t draft_field(struct draft *draft, const struct ir_field *field);
uint32_t draft_file(struct draft *draft, const char *path);

/* Valid until a string is next added. */
static inline const char *draft_path(const struct draft *draft, uint32_t file)
{
	return draft->strings.bytes + draft->files.at[file].path;
}

/* Marks the unit as failed, and drops all its definitions. */
void draft_fail(struct draft *draft, enum ir_failure failure, const char *message);

/* Valid until the draft next changes. */
struct ir_unit draft_as_unit(struct draft *draft);

#endif
