/*
 * A version on disk, for a compiler to read. Files are written one by one, as they are needed.
 * Every link that is written points inside the checkout, so no write can leave it.
 */
#ifndef REPO_CHECKOUT_H
#define REPO_CHECKOUT_H

#include "repo/listing.h"

struct checkout {
	struct snapshot snapshot;
	file_vec files;
	size_t written_size;
	struct intern folders; /* that are made */
	bool has_all_folders;
};

/* Lists the files, and leaves the root NULL. "extra" adds files to the version. */
void checkout_init(struct checkout *checkout, const struct snapshot *version,
		   const file_vec *extra);

/* Makes the root, a temporary folder, and the version's links in it. */
int checkout_open(struct checkout *checkout, struct error *err);

/*
 * A folder that holds nothing which is written matters only to a path that climbs out of it. This
 * makes those that a folder to be searched, or the name in an #include, may need.
 */
int checkout_allow_path(struct checkout *checkout, const char *path, struct error *err);

/* Writes one regular file, once. */
int checkout_write(struct checkout *checkout, const char *path, const char *text, size_t size,
		   struct error *err);

/* Removes the folder. Accepts a zeroed checkout. */
void checkout_close(struct checkout *checkout);

#endif
