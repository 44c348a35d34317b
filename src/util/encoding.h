/* Text files as editors save them. */
#ifndef UTIL_ENCODING_H
#define UTIL_ENCODING_H

#include "util/buffer.h"

/*
 * Appends the text without a byte-order mark, with LF for line ends, and in UTF-8 if it was in
 * UTF-16 or UTF-32. Other bytes pass as they are.
 */
void decode_text(struct buffer *out, const char *bytes, size_t size);

#endif
