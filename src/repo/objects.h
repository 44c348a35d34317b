/*
 * Objects by id. libgit2 reads what it can, and "git cat-file" the rest: SHA-256 and replaced
 * objects, and those that a partial clone has yet to fetch.
 */
#ifndef REPO_OBJECTS_H
#define REPO_OBJECTS_H

#include "repo/repo.h"

enum object_type {
	OBJECT_COMMIT = 1,
	OBJECT_TREE,
	OBJECT_BLOB,
	OBJECT_TAG,
	OBJECT_TOO_LARGE, /* over MAX_FILE_MB, and so not read */
};

/*
 * "object_dir" is for libgit2, or NULL to leave all to git. "env" tells git where the objects are,
 * as in struct process_spec.
 */
struct object_store *store_open(const char *object_dir, const char *const *env);
void store_close(struct object_store *store);

/* The libgit2 object database, or NULL if git reads all objects. */
struct git_odb *store_database(struct object_store *store);

/* Appends an object. Returns its type, or -1 with "err" set. */
int store_read(struct buffer *out, struct object_store *store, const char *id, struct error *err);

/* Follows tags, and rewrites "id". Appends the object that they lead to, like store_read(). */
int store_peel(struct buffer *out, struct object_store *store, char id[OBJECT_ID_SIZE],
	       struct error *err);

/* Copies the id that starts "text". Returns what follows it, or NULL if there is none. */
const char *object_id_parse(char id[OBJECT_ID_SIZE], const char *text);

/* An id for bytes that are in no store. */
void object_id_of(char id[OBJECT_ID_SIZE], const struct buffer *content);

/* Appends a file's content. Returns 1, 0 if it is too large, or -1 with "err" set. */
int file_read(struct buffer *out, const struct snapshot_file *file, struct error *err);

#endif
