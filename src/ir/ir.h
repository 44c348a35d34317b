/*
 * The intermediate representation: one ir_unit for each translation unit ("unit" for short). See
 * Documentation/ir.adoc.
 *
 * A unit is a handful of flat tables that refer to each other by index, so it crosses a pipe or the
 * cache as plain bytes and is never changed afterwards. An instruction's index within its function
 * is also the name of its value, and IR_NONE is no index. A value is defined before it is used, in
 * a block that dominates the use. There are no phi nodes: what flows between statements or around a
 * loop goes through a local. Strings are offsets into the unit's pool, and offset 0 is "".
 *
 * Values are scalars. A record (a struct or union) is passed as the address of a copy that the
 * caller makes, and is returned through an extra first argument.
 */
#ifndef IR_IR_H
#define IR_IR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define IR_NONE UINT32_MAX

enum ir_op {
#define OP(name, text, operands) IR_##name,
#include "ir/ops.h"
#undef OP
	IR_NR_OPS
};

enum ir_type {
	IR_VOID,
	IR_I8,
	IR_I16,
	IR_I32,
	IR_I64,
	IR_I128,
	IR_F32,
	IR_F64,
	IR_F80,
	IR_PTR,
	IR_NR_TYPES
};

enum ir_instr_flag {
	IR_VOLATILE = 1 << 0, /* LOAD, STORE, COPY, ZERO, OPAQUE: volatile or atomic */
	/*
	 * CONST, STRING: from __LINE__, __FILE__, __DATE__ and the like, or an assert message. A
	 * change in it does not count as a change in behaviour.
	 */
	IR_SOURCE_INFO = 1 << 1,
	IR_SRET = 1 << 2,      /* CALL: argument 0 receives a returned record */
	IR_PURE = 1 << 3,      /* OPAQUE: a function of its arguments' values alone */
	IR_ARGS_ONLY = 1 << 4, /* OPAQUE: touches only what its arguments point at, and returns */
	IR_ATOMIC = 1 << 5,    /* tells an atomic access from one that is only IR_VOLATILE */
	IR_NO_WRAP = 1 << 6,   /* ADD, SUB, MUL: signed overflow is undefined */
	IR_PACKED = 1 << 7,    /* LOAD, STORE: may be unaligned, as for a packed member */
	IR_PUNNED = 1 << 8,    /* LOAD, STORE: through a pointer that is cast from another type */
	IR_BOOLEAN = 1 << 9,   /* LOAD, CALL: of a _Bool, which is 0 or 1 */
};

struct ir_instr {
	uint8_t op;   /* enum ir_op */
	uint8_t type; /* enum ir_type of the result; IR_VOID without one */
	uint16_t flags;
	uint32_t stmt; /* IR_NONE only for an implicit JUMP, END or RET without a value */
	uint32_t a, b; /* IR_NONE where absent */
	uint32_t ref;  /* 0 where unused */
	uint16_t nr_args;
	uint16_t view; /* of a pointer: index into the unit's views, or 0 for none */
	union {
		int64_t imm;
		uint32_t first_arg; /* CALL, OPAQUE: into the function's args */
	};
};

/* Block 0 is the entry and has no predecessor. Blocks lie in the order of their instructions. */
struct ir_block {
	uint32_t first, nr; /* the last instruction, and no other, is JUMP, BRANCH, SWITCH or RET */
	uint32_t first_edge, nr_edges;
};

/*
 * "low" and "high" are for a SWITCH: operand a takes the edge if a - low <= high - low, compared as
 * unsigned at a's width.
 */
struct ir_edge {
	int64_t low, high;
	uint32_t to;
	uint32_t unused;
};

enum ir_local_flag {
	/* Without it, a local is a register: a scalar, not volatile, its address never taken. */
	IR_IN_MEMORY = 1 << 0,
	IR_LOCAL_ARRAY = 1 << 1,
	IR_LOCAL_CONSTANT = 1 << 2, /* const-qualified; only set with IR_IN_MEMORY */
};

struct ir_local {
	uint64_t size;
	uint32_t name; /* "" for a temporary */
	uint8_t type;  /* IR_VOID for an aggregate */
	uint8_t flags;
	uint16_t ctype; /* of a local in memory; for a pointer parameter, of the pointee */
};

enum ir_stmt_flag {
	IR_HIDDEN = 1 << 0,	/* made up by the lowering, and never reported */
	IR_RENUMBERED = 1 << 1, /* it handles flags that load/renumber.c has given other values */
};

/*
 * What a report can name: an expression statement, a declarator, a jump, a return, or the part in
 * parentheses of if, switch or a loop. The three parts of a "for" are three statements with one
 * span, and each row of a static table is one. Each has at least one instruction, and they lie in
 * source order.
 */
struct ir_stmt {
	uint32_t file;
	uint32_t line, end_line, column;
	uint32_t flags;
};

/* Unsequenced operands: instructions [first, middle) may run before or after [middle, end). */
struct ir_unordered {
	uint32_t first, middle, end;
};

enum ir_quote_kind {
	IR_QUOTE_TEST,	     /* a condition, true where the value is not zero */
	IR_QUOTE_CASE,	     /* a case of a switch, true where the value equals "label" */
	IR_QUOTE_DEFINITION, /* the expression assigned to register number "label" */
};

/* The source text of the expression that computes a value. */
struct ir_quote {
	int64_t label;
	uint32_t value;
	uint32_t text; /* string */
	uint32_t kind, unused;
};

enum ir_func_flag {
	IR_VARIADIC = 1 << 0,
	IR_INITIALISER = 1 << 1, /* stores the non-zero parts of a global's initial value */
	IR_RETURNS_RECORD = 1 << 2,
	IR_RETURNS_SIGNED = 1 << 3,
};

/* The first nr_params locals are the parameters, and are registers. */
struct ir_func {
	uint32_t symbol;
	uint32_t file, line, end_line;
	uint32_t type; /* enum ir_type of the result */
	uint32_t flags;
	uint32_t signature; /* string: the C type, without names, typedefs or qualifiers */
	uint32_t nr_params;
	uint32_t nr_instrs, nr_blocks, nr_edges, nr_args, nr_locals, nr_unordered, nr_stmts;
	uint32_t nr_quotes, unused;
	const struct ir_instr *instrs;
	const struct ir_block *blocks;
	const struct ir_edge *edges;
	const uint32_t *args;
	const struct ir_local *locals;
	const struct ir_unordered *unordered;
	const struct ir_stmt *stmts;
	const struct ir_quote *quotes;
};

enum ir_symbol_flag {
	IR_FUNCTION = 1 << 0,
	IR_EXTERNAL = 1 << 1, /* has external linkage */
	IR_WEAK = 1 << 2,     /* weak, tentative or inline: another definition may override it */
	IR_READ_ONLY = 1 << 3,
	IR_THREAD_LOCAL = 1 << 4,
	IR_NORETURN = 1 << 5,
	IR_CONSTRUCTOR = 1 << 6,
	IR_DESTRUCTOR = 1 << 7,
	IR_KEPT = 1 << 8,	  /* "used", "section" and the like: unseen code may use it */
	IR_SYSTEM = 1 << 9,	  /* declared in a header from outside the repository */
	IR_NOT_VISIBLE = 1 << 10, /* hidden or internal visibility */
	IR_IN_HEADER = 1 << 11,	  /* declared in a repository file other than the unit's own */
	IR_SYMBOL_ARRAY = 1 << 12,
	IR_INLINE = 1 << 13,
	IR_INLINE_ONLY = 1 << 14, /* an inline definition, which the linker never sees */
	IR_TENTATIVE = 1 << 15,
	IR_EXPORTED = 1 << 16, /* explicitly has default visibility, whatever -fvisibility says */
	/* The repository has a prototype for it, and it is not a well-known ISO C function. */
	IR_PROTOTYPED = 1 << 17,
};

/* A function or an object of static storage that the unit defines or uses. */
struct ir_symbol {
	uint64_t size;	     /* of an object; 0 if unknown */
	uint32_t name;	     /* the linker's; a static local is "function.name" */
	uint32_t func;	     /* its body or initialiser; IR_NONE if the unit does not define it */
	uint32_t alias;	     /* the symbol that this is another name for, or IR_NONE */
	uint32_t placement;  /* string: attributes such as section and alignment */
	uint32_t unmodelled; /* string: its other attributes, and the pragmas on or in it */
	uint32_t file;	     /* of its first declaration in the repository, or IR_NONE */
	uint32_t flags;
	uint16_t type; /* enum ir_type of a scalar object, else IR_VOID */
	uint16_t ctype;
};

enum ir_field_flag {
	IR_FIELD_ARRAY = 1 << 0,
	IR_FIELD_OPEN = 1 << 1,	  /* a trailing array, which may extend past its record */
	IR_FIELD_MARKER = 1 << 2, /* an empty array, which overlaps the members after it */
};

struct ir_field {
	uint64_t offset, size; /* of a bit-field: the bytes that its accesses cover */
	uint64_t record_size;
	uint32_t record, name; /* strings; the record's is free of line numbers and paths */
	uint32_t flags;
	uint32_t unused;
};

enum ir_ctype_kind {
	IR_CTYPE_VOID, /* also a vector or a complex number */
	IR_CTYPE_NUMBER,
	IR_CTYPE_POINTER,  /* its one member is what it points at */
	IR_CTYPE_FUNCTION, /* its members are the result and the parameters */
	IR_CTYPE_RECORD,   /* it has members only in a unit that holds a pointer to one */
};

/*
 * A C type without signedness or qualifiers. An array counts as its element type. Type 0 is void.
 */
struct ir_ctype {
	uint64_t size;
	uint32_t name; /* string: the same in every unit. A record's is as in struct ir_field. */
	uint32_t first_member, nr_members;
	uint8_t kind;
	uint8_t is_own;	   /* a record defined in the unit's main file */
	uint8_t is_opaque; /* such a record, first declared in a header */
	uint8_t is_system; /* a record from a header outside the repository */
};

enum ir_member_flag {
	IR_MEMBER_ARRAY = 1 << 0,
	IR_MEMBER_BITS = 1 << 1,
	IR_MEMBER_IN_UNION = 1 << 2,
};

/* The members of an anonymous struct or union are listed as those of the enclosing record. */
struct ir_member {
	uint32_t name; /* string */
	uint16_t ctype, flags;
};

/*
 * The pointee type of a pointer value: "own" before any cast, and "as" after. A pointer cast lowers
 * to no instruction, so this is its only trace. "earlier" is the view that the value had at an
 * earlier use, or 0.
 */
struct ir_view {
	uint16_t own, as, earlier, unused;
};

struct ir_lines {
	uint32_t first, last;
};

/* A repository file that the unit read. File 0 is the unit's main file. */
struct ir_file {
	uint32_t path;			    /* string, from the repository's root */
	uint32_t first_skipped, nr_skipped; /* lines that every inclusion left out by #if */
};

/* A message about a source line. */
struct ir_remark {
	uint32_t file, line;
	uint32_t message; /* string */
};

/*
 * A record that is nested in another: at "offset", or anywhere in the "span" bytes from there if
 * "span" is not 0.
 */
struct ir_embedding {
	uint64_t offset, span;
	uint32_t record; /* string, as in struct ir_field */
	uint32_t unused;
};

enum ir_declaration_kind {
	IR_DECLARES_MACRO,
	IR_DECLARES_UNDEF,
	IR_DECLARES_ASSERTION, /* a static assertion */
	IR_DECLARES_INCLUDE,   /* an #include, or an include guard */
	IR_DECLARES_CONSTANT,
	IR_DECLARES_TYPE,
	IR_DECLARES_MEMBER,
	IR_DECLARES_SYMBOL,
	IR_DECLARES_HIDDEN, /* a symbol with hidden visibility */
};

/* A declaration or macro in a header, for comparing the two versions of a library's API. */
struct ir_declaration {
	uint32_t kind;
	uint32_t file, line, end_line;
	/* Strings: the key that matches it across versions, and its name in a report. */
	uint32_t key, subject;
	uint32_t form; /* string: what client source depends on, such as a type */
	/* String: what client object code depends on, such as a value or an offset. */
	uint32_t meaning;
	uint32_t const_params; /* a bit for each parameter that is a pointer to const */
};

enum ir_failure {
	IR_PARSED,
	IR_PARSE_ERROR,
	IR_OVER_LIMIT,
};

/* The properties of the target machine that do not already show in types and offsets. */
struct ir_target {
	uint8_t pointer_size; /* 2, 4 or 8 */
	uint8_t is_big_endian;
	uint16_t unused;
};

#define IR_USUAL_TARGET ((struct ir_target){ .pointer_size = 8 })

/*
 * Appended to the name of a static symbol whose definition was dropped after a parse error, so that
 * nothing links with it.
 */
#define IR_UNPARSED_SUFFIX " (not parsed)"

struct ir_unit {
	struct ir_target target;
	uint32_t triple; /* string: the target's name */
	/* Enum ir_failure. A failed unit may keep the definitions that no error touches. */
	uint32_t failure;
	uint32_t message;  /* string: why it failed */
	uint32_t assembly; /* string: its file-scope asm */
	uint32_t nr_files, nr_skipped, nr_symbols, nr_funcs, nr_fields, nr_names, nr_warnings;
	uint32_t nr_annotations, nr_embeddings, nr_declarations, nr_ctypes, nr_members, nr_views;
	uint32_t image_size, strings_size;
	const struct ir_file *files;
	const struct ir_lines *skipped;
	const struct ir_symbol *symbols;
	const struct ir_func *funcs;
	const struct ir_field *fields;
	/* Strings: identifiers that assembly or unparsed code may refer to. */
	const uint32_t *names;
	const struct ir_remark *warnings; /* clang's warnings that the build treats as errors */
	/* Unmodelled attributes and pragmas that belong to no symbol. */
	const struct ir_remark *annotations;
	const struct ir_embedding *embeddings;
	const struct ir_ctype *ctypes;
	const struct ir_member *members;
	const struct ir_view *views;
	/* Only for FRONTEND_DESCRIBE, which yields no code. */
	const struct ir_declaration *declarations;
	const char *image; /* only for FRONTEND_PRECOMPILE: the precompiled header */
	const char *strings;
};

static inline const char *ir_string(const struct ir_unit *unit, uint32_t string)
{
	return unit->strings + string;
}

static inline const char *ir_path(const struct ir_unit *unit, uint32_t file)
{
	return ir_string(unit, unit->files[file].path);
}

/* Whether the file is the unit's source or one of its headers. A missing unit reads nothing. */
static inline bool ir_reads_file(const struct ir_unit *unit, const char *path)
{
	for (uint32_t i = 0; unit && i < unit->nr_files; i++)
		if (!strcmp(ir_path(unit, i), path))
			return true;
	return false;
}

static inline const char *ir_symbol_name(const struct ir_unit *unit, uint32_t symbol)
{
	return ir_string(unit, unit->symbols[symbol].name);
}

static inline uint32_t ir_arg(const struct ir_func *fn, const struct ir_instr *instr, uint32_t i)
{
	return fn->args[instr->first_arg + i];
}

static inline uint32_t ir_successor(const struct ir_func *fn, uint32_t block, uint32_t i)
{
	return fn->edges[fn->blocks[block].first_edge + i].to;
}

static inline uint32_t ir_terminator(const struct ir_func *fn, uint32_t block)
{
	return fn->blocks[block].first + fn->blocks[block].nr - 1;
}

static inline bool ir_is_float(enum ir_type type)
{
	return type >= IR_F32 && type <= IR_F80;
}

/* The bytes of a value. A pointer is held in 8, whatever the target. */
static inline uint32_t ir_type_size(enum ir_type type)
{
	static const uint8_t sizes[IR_NR_TYPES] = { 0, 1, 2, 4, 8, 16, 4, 8, 10, 8 };

	return sizes[type];
}

/* The integer type that is as wide as a pointer. */
static inline enum ir_type ir_address_type(struct ir_target target)
{
	return target.pointer_size == 8 ? IR_I64 : target.pointer_size == 4 ? IR_I32 : IR_I16;
}

/* The bytes that a load or store of the type touches. */
static inline uint32_t ir_stored_size(struct ir_target target, enum ir_type type)
{
	return type == IR_PTR ? target.pointer_size : ir_type_size(type);
}

/* Which of a value's bytes, counted from the least significant, lies at "offset" in memory. */
static inline uint32_t ir_byte_at(struct ir_target target, uint32_t size, uint32_t offset)
{
	return target.is_big_endian ? size - 1 - offset : offset;
}

static inline bool ir_same_target(struct ir_target a, struct ir_target b)
{
	return a.pointer_size == b.pointer_size && a.is_big_endian == b.is_big_endian;
}

/* Whether the opcode only yields a constant or an address, and so is dropped if that is unused. */
static inline bool ir_op_is_removable(enum ir_op op)
{
	return op <= IR_LOCAL || op == IR_FIELD || op == IR_INDEX;
}

/* Operands are numbered a, b, then the args; the first two may be IR_NONE. */
static inline uint32_t ir_nr_operands(const struct ir_instr *instr)
{
	return 2 + instr->nr_args;
}

static inline uint32_t ir_operand(const struct ir_func *fn, const struct ir_instr *instr,
				  uint32_t i)
{
	return i == 0 ? instr->a : i == 1 ? instr->b : ir_arg(fn, instr, i - 2);
}

/* If so, it is the same as its other version only for inputs that are renumbered too. */
static inline bool ir_is_renumbered(const struct ir_func *fn)
{
	for (uint32_t i = 0; i < fn->nr_stmts; i++)
		if (fn->stmts[i].flags & IR_RENUMBERED)
			return true;
	return false;
}

/* Counts the uses of a value within the statement that computes it. */
static inline uint32_t ir_nr_uses(const struct ir_func *fn, uint32_t value)
{
	uint32_t nr = 0;

	for (uint32_t i = value + 1;
	     i < fn->nr_instrs && fn->instrs[i].stmt == fn->instrs[value].stmt; i++)
		for (uint32_t n = 0; n < ir_nr_operands(&fn->instrs[i]); n++)
			nr += ir_operand(fn, &fn->instrs[i], n) == value;
	return nr;
}

static inline bool ir_is_used(const struct ir_func *fn, uint32_t value)
{
	return ir_nr_uses(fn, value);
}

/* Whether the value is the target of a call in its own statement. */
static inline bool ir_is_callee(const struct ir_func *fn, uint32_t value)
{
	for (uint32_t i = value + 1;
	     i < fn->nr_instrs && fn->instrs[i].stmt == fn->instrs[value].stmt; i++)
		if (fn->instrs[i].op == IR_CALL && fn->instrs[i].a == value)
			return true;
	return false;
}

#endif
