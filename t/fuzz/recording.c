/* The format of recordings: what parses survives being written, read and merged. */
#include "tests/recording.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static uint64_t count_lines(const line_set *lines)
{
	uint64_t nr = 0;

	vec_each(range, lines) {
		if (!lines_meet(lines, *range))
			abort();
		nr += range->last - range->first + 1;
	}
	return nr;
}

/* Paths may be numbered otherwise after a round trip, so the text need not be the same. */
static uint64_t weigh(const struct recording *recording)
{
	uint64_t weight = 0;

	vec_each(take, &recording->takes) {
		weight += take->jobs.nr ? count_lines(&take->counted) : 0;
		vec_each(job, &take->jobs)
			weight += count_lines(&job->ran) +
				  recording_hash(job->name, strlen(job->name)) + job->definition +
				  (uint64_t)job->ms + job->quality;
	}
	return weight;
}

static void check(const struct buffer *text)
{
	struct recording first = { 0 }, merged = { 0 }, again = { 0 };
	struct buffer written = { 0 };
	struct error err;

	if (!recording_parse(&first, buffer_string(text), text->size, &err)) {
		recording_merge(&merged, &first);
		recording_merge(&merged, &first);
		recording_format(&written, &merged);
		if (recording_parse(&again, written.bytes, written.size, &err) ||
		    weigh(&again) != weigh(&first))
			abort();
	}
	recording_release(&first);
	recording_release(&merged);
	recording_release(&again);
	buffer_release(&written);
}

/* No mutation would get the checksum right, so each input is also tried with one added. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buffer text = { 0 };

	buffer_add(&text, data, size);
	check(&text);
	recording_seal(&text);
	check(&text);
	buffer_release(&text);
	return 0;
}
