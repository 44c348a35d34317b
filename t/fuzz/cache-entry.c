/* The reader of the cache. The checksum is ignored, so that damage reaches the IR's verifier. */
#include "frontend/entry.h"
#include "ir/dump.h"
#include "ir/serial.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The dump follows every index, so it trips over any that the verifier let through. */
static void read_unit(const struct cache_entry *entry)
{
	struct arena arena = { 0 };
	struct error err;
	const struct ir_unit *unit = ir_deserialise(entry->unit, entry->unit_size, &arena, &err);
	FILE *sink = unit ? fopen("/dev/null", "w") : NULL;

	if (sink) {
		ir_dump_unit(sink, unit, 0);
		fclose(sink);
	}
	arena_release(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	void *aligned = memcpy(xcalloc(1, size + !size), data, size);
	struct cache_entry entry;
	struct digest answer;

	if (entry_read(&entry, aligned, size)) {
		entry_is_intact(aligned, size);
		for (size_t at = 0; entry_next_fact(&entry, &at, &answer);)
			;
		read_unit(&entry);
	}
	free(aligned);
	return 0;
}
