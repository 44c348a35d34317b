/* Values as C would write them. */
#ifndef WITNESS_SPELL_H
#define WITNESS_SPELL_H

#include "interp/interp.h"

/* A float gets the fewest digits that read back as the same value. */
void spell_number(struct buffer *out, enum ir_type type, ir_bits bits, bool is_unsigned);

/* In quotes, and in printable ASCII. */
void spell_string(struct buffer *out, const char *bytes, size_t size);

/* Returns false, and adds nothing, unless the program has put a whole string at the address. */
bool spell_string_at(struct buffer *out, struct interp *interp, uint64_t address);

#endif
