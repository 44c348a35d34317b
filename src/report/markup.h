/* Writing HTML and SVG such that no text can become markup. */
#ifndef REPORT_MARKUP_H
#define REPORT_MARKUP_H

#include "util/buffer.h"

/*
 * Appends "format" as it is, with each %s replaced by an escaped string and each %u by a number.
 * It knows no other conversion. The escaping is right for text and for quoted attributes.
 */
void markup(struct buffer *out, const char *format, ...) PRINTF_LIKE(2, 3);

void markup_source(struct buffer *out, const char *bytes, size_t size);

#endif
