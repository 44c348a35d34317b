/*
 * What each file includes and which identifiers it contains, by its git blob id. It is kept in the
 * cache, so that a warm run reads only the files that changed. A zeroed index is empty, and is
 * never saved.
 */
#ifndef SCAN_INDEX_H
#define SCAN_INDEX_H

#include "scan/scan.h"
#include "scan/vocabulary.h"

struct index_entry {
	const char *bytes;
	size_t size;
	bool is_used; /* by this run */
};

struct index {
	const char *path;
	struct buffer stored;
	struct intern ids;
	VEC(struct index_entry) entries; /* by the number of the id, less one */
	uint32_t nr_fresh;
};

/* Reads the index in a folder. One that is absent, damaged or of another format is empty. */
void index_open(struct index *index, const char *folder);

/*
 * Adds the entries that follow a checked header. The bytes must be aligned, and outlast the index.
 */
void index_parse(struct index *index, const char *bytes, size_t size);

/* Makes the entry of a text in an empty buffer. Any thread may call it. */
void index_scan(struct buffer *entry, const char *id, const struct buffer *text);
void index_add(struct index *index, const struct buffer *entry);

static inline bool index_has(const struct index *index, const char *id)
{
	return intern_find_string(&index->ids, id);
}

/*
 * For an id that the index has: appends the file's mentions, and returns its vocabulary. Both last
 * as long as the index.
 */
struct vocabulary index_recall(mention_vec *out, struct index *index, const char *id);

/* Does nothing unless enough is new to pay for the write. A failure only costs time. */
void index_save(struct index *index);
void index_release(struct index *index);

#endif
