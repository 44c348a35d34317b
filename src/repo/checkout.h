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
	struct intern folders; /* the folders created so far */
	bool has_all_folders;
};

/* Lists the files, and leaves the root NULL. "extra" adds files to the version. */
void checkout_init(struct checkout *checkout, const struct snapshot *version,
		   const file_vec *extra);

/* Creates the temporary root folder, and the version's symbolic links in it. */
int checkout_open(struct checkout *checkout, struct error *err);

/*
 * Creates the folders that an include folder or an #include name needs in order to resolve. A path
 * like "a/../b.h" needs the folder "a" even if no file is written there.
 */
int checkout_allow_path(struct checkout *checkout, const char *path, struct error *err);

/* Writes one regular file, once. */
int checkout_write(struct checkout *checkout, const char *path, const char *text, size_t size,
		   struct error *err);

/* Removes the folder. Accepts a zeroed checkout. */
void checkout_close(struct checkout *checkout);

#endif
