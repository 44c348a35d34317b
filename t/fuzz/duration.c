/* Durations and depths: what is accepted is never negative. */
#include "config/config.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buffer text = { 0 };
	struct error err;
	int64_t ms;
	int depth;

	buffer_add(&text, data, size);
	if ((!parse_duration(&ms, text.bytes, &err) && ms < 0) ||
	    (!parse_depth(&depth, text.bytes, &err) && depth < 0))
		abort();
	buffer_release(&text);
	return 0;
}
