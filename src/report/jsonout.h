/* What the two JSON formats share. */
#ifndef REPORT_JSONOUT_H
#define REPORT_JSONOUT_H

#include "util/buffer.h"

#include <jansson.h>
#include <stdint.h>

/* A string from any bytes, or null for NULL. */
json_t *jsonout_string(const char *text);

/* Appends the value on one line, in ASCII, and takes its reference. */
void jsonout_add(struct buffer *out, json_t *value);

/* These append "before" as it is, and then a value. They are quick for plain text. */
void jsonout_add_string(struct buffer *out, const char *before, const char *text);
void jsonout_add_count(struct buffer *out, const char *before, uint32_t count);

#endif
