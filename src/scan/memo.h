/*
 * What earlier runs found in each file's #include lines, by the id of its content, so that a warm
 * run reads only the files that changed. A zeroed memo is empty, and is never saved.
 */
#ifndef SCAN_MEMO_H
#define SCAN_MEMO_H

#include "scan/scan.h"

struct memo_entry {
	const char *bytes;
	size_t size;
	bool is_used; /* by this run */
};

struct memo {
	const char *path;
	struct buffer stored;
	struct intern ids;
	VEC(struct memo_entry) entries; /* by the number of the id, less one */
	uint32_t nr_fresh;
};

/* Reads the memo in a folder. One that is absent, damaged or of another format is empty. */
void memo_open(struct memo *memo, const char *folder);

/* Takes in the entries of a memo whose header has been checked. The bytes must outlast it. */
void memo_parse(struct memo *memo, const char *bytes, size_t size);

/* Appends the mentions, whose names last as long as the memo, or returns false. */
bool memo_recall(mention_vec *out, struct memo *memo, const char *id);
void memo_add(struct memo *memo, const char *id, const mention_vec *mentions);

/*
 * Does nothing unless enough is new to pay for the write. A failure only costs the next run
 * time.
 */
void memo_save(struct memo *memo);
void memo_release(struct memo *memo);

#endif
