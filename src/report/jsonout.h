/* What the two JSON formats share. */
#ifndef REPORT_JSONOUT_H
#define REPORT_JSONOUT_H

#include "util/buffer.h"

#include <jansson.h>

/* A string from any bytes, or null for NULL. */
json_t *jsonout_string(const char *text);

/* Appends the value on one line, in ASCII, and takes its reference. */
void jsonout_add(struct buffer *out, json_t *value);

#endif
