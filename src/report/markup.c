#include "report/markup.h"

#include "report/text.h"

#include <stdarg.h>
#include <string.h>

void markup_source(struct buffer *out, const char *bytes, size_t size)
{
	struct buffer shown = { 0 };

	text_add_source(&shown, bytes, size);
	for (const char *at = buffer_string(&shown); *at;) {
		const size_t plain = strcspn(at, "<>&\"'");

		buffer_add(out, at, plain);
		at += plain;
		if (*at)
			buffer_printf(out, "&#%d;", *at++);
	}
	buffer_release(&shown);
}

void markup(struct buffer *out, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	for (const char *percent; (percent = strchr(format, '%')); format = percent + 2) {
		buffer_add(out, format, percent - format);
		if (percent[1] == 'u') {
			buffer_printf(out, "%u", va_arg(args, unsigned));
		} else {
			const char *text = va_arg(args, const char *);

			markup_source(out, text, strlen(text));
		}
	}
	buffer_add_string(out, format);
	va_end(args);
}
