/* C's types without their typedefs, and the layout of records. */
#ifndef FRONTEND_TYPE_H
#define FRONTEND_TYPE_H

#include "frontend/tu.h"

enum type_kind {
	TYPE_VOID,
	TYPE_BOOL,
	TYPE_INTEGER,
	TYPE_FLOAT,
	TYPE_POINTER,
	TYPE_FUNCTION,
	TYPE_ARRAY,
	TYPE_RECORD,
	TYPE_EXOTIC, /* complex, vector and the like: bytes in memory, with opaque operations */
};

struct type {
	enum type_kind kind;
	enum ir_type ir; /* IR_VOID unless it is a scalar */
	bool is_signed, is_const;
	bool is_variable;	    /* a variable-length array */
	uint16_t access;	    /* the flags of its loads and stores */
	uint64_t size, count;	    /* 0 if unknown */
	const struct type *element; /* of an array or a pointer; a function's result */
	struct record *record;
	CXType clang;
};

struct member {
	const struct type *type;
	CXCursor cursor;
	const char *name; /* "" for an anonymous record; unnamed bit-fields are left out */
	unsigned width;	  /* of a bit-field, else 0 */
	int64_t offset;	  /* in bits; negative until member_offset() computes it */
};

/* Only record_of() fills in the members. */
struct record {
	CXCursor decl;
	bool is_union, is_filled;
	bool is_listed; /* the draft has its members */
	bool is_packed; /* less strictly aligned than some member's type */
	const char *name;
	struct member *members;
	uint32_t nr_members;
};

extern const struct type type_void, type_pointer, type_int, type_long, type_size_t;

const struct type *type_of(struct tu *tu, CXType clang);
const struct type *type_pointer_to(struct tu *tu, const struct type *element);

/* An array or a function as a parameter, or as a value; any other type as it is. */
const struct type *type_decay(struct tu *tu, const struct type *type);

/* The unsigned integer type of 1, 2, 4, 8 or 16 bytes. */
const struct type *type_unsigned(uint64_t size);

static inline bool type_is_scalar(const struct type *type)
{
	return type->ir != IR_VOID;
}

/* Whether its values are objects in memory, which the lowering handles by their address. */
static inline bool type_is_aggregate(const struct type *type)
{
	return type->kind == TYPE_RECORD || type->kind == TYPE_EXOTIC;
}

const char *type_signature(struct tu *tu, const struct type *type);

/* Whether they differ in their qualifiers at most. */
bool type_is_same(struct tu *tu, const struct type *a, const struct type *b);

/* Offers "name" for the anonymous record that "type" is built from, if that has none yet. */
void type_suggest_name(struct tu *tu, const struct type *type, const char *name);

const char *record_name(struct tu *tu, struct record *record);
const struct record *record_of(struct tu *tu, const struct type *type);
uint64_t member_offset(const struct member *member);

/* The member that is, or anonymously contains, clang's declaration "field"; or NULL. */
const struct member *record_find(struct tu *tu, const struct type *type, const void *field);

/* The member that a transparent union is passed as; NULL for any other type. */
const struct member *record_passed_as(struct tu *tu, const struct type *type);

/* Whether it is a struct that is copied member by member. */
bool record_is_small(struct tu *tu, const struct type *type);

#endif
