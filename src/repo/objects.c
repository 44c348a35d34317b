#include "repo/objects.h"

#include "util/limits.h"
#include "util/process.h"
#include "util/str.h"

#include <errno.h>
#include <git2.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/socket.h>

#define SHA1_DIGITS 40
/* Mapped pack files count as this process's memory, so limit them. */
#define PACK_WINDOW_SIZE ((size_t)32 << 20)
#define PACKS_MAPPED_LIMIT ((size_t)256 << 20)

struct object_store {
	git_odb *odb;
	struct coprocess git;
	str_vec env;
	struct arena arena;
};

/* Any thread may read an object, but the "git cat-file" coprocess serves one at a time. */
static pthread_mutex_t talking_to_git = PTHREAD_MUTEX_INITIALIZER;

struct object_store *store_open(const char *object_dir, const char *const *env)
{
	struct object_store *store = xcalloc(1, sizeof(*store));

	for (; env && *env; env++)
		vec_push(&store->env, arena_strdup(&store->arena, *env));
	vec_push(&store->env, NULL);
	git_libgit2_init();
	/* Like git, trust the checksums of zlib rather than hash each object again. */
	git_libgit2_opts(GIT_OPT_ENABLE_STRICT_HASH_VERIFICATION, 0);
	git_libgit2_opts(GIT_OPT_SET_MWINDOW_SIZE, PACK_WINDOW_SIZE);
	git_libgit2_opts(GIT_OPT_SET_MWINDOW_MAPPED_LIMIT, PACKS_MAPPED_LIMIT);
	if (object_dir && git_odb_open(&store->odb, object_dir))
		store->odb = NULL;
	return store;
}

void store_close(struct object_store *store)
{
	if (!store)
		return;
	coprocess_stop(&store->git);
	git_odb_free(store->odb);
	git_libgit2_shutdown();
	vec_release(&store->env);
	arena_release(&store->arena);
	free(store);
}

git_odb *store_database(struct object_store *store)
{
	return store->odb;
}

static int type_named(const char *name)
{
	static const char *const names[] = {
		[OBJECT_COMMIT] = "commit",
		[OBJECT_TREE] = "tree",
		[OBJECT_BLOB] = "blob",
		[OBJECT_TAG] = "tag",
	};

	for (int type = OBJECT_COMMIT; type <= OBJECT_TAG; type++)
		if (starts_with(name, names[type]))
			return type;
	return -1;
}

static int read_directly(struct buffer *out, git_odb *odb, const char *id)
{
	git_odb_object *object;
	git_object_t type;
	git_oid oid;
	size_t size;

	if (!odb || strlen(id) != SHA1_DIGITS || git_oid_fromstr(&oid, id) ||
	    git_odb_read_header(&size, &type, odb, &oid))
		return -1;
	if (size > MEGABYTES(MAX_FILE_MB))
		return OBJECT_TOO_LARGE;
	if (git_odb_read(&object, odb, &oid))
		return -1;
	buffer_add(out, git_odb_object_data(object), git_odb_object_size(object));
	git_odb_object_free(object);
	return type_named(git_object_type2string(type));
}

/* Reads "<id> <type> <size>\n<content>\n". */
static int read_answer(struct buffer *out, struct buffer *answer, int socket)
{
	while (!strchr(buffer_string(answer), '\n'))
		if (buffer_read(answer, socket) <= 0)
			return -1;

	const size_t start = strcspn(buffer_string(answer), "\n") + 1;
	const char *name = memchr(buffer_string(answer), ' ', start);
	const int type = name ? type_named(name + 1) : -1;

	if (type < 0)
		return -1;

	const size_t size = strtoull(name + 1 + strcspn(name + 1, " "), NULL, 10);

	if (size > MEGABYTES(MAX_FILE_MB))
		return OBJECT_TOO_LARGE;
	while (answer->size <= start + size)
		if (buffer_read(answer, socket) <= 0)
			return -1;
	buffer_add(out, answer->bytes + start, size);
	return type;
}

static int read_through_git(struct buffer *out, struct object_store *store, const char *id)
{
	const struct process_spec spec = { GIT_ARGS("git", "cat-file", "--batch"),
					   .env = store->env.at };
	struct buffer answer = { 0 };
	char request[OBJECT_ID_SIZE + 1];
	const size_t size = (size_t)snprintf(request, sizeof(request), "%.64s\n", id);
	int type = -1;

	if (!store->git.pid && coprocess_start(&store->git, &spec))
		return -1;
	if (send(store->git.socket, request, size, MSG_NOSIGNAL) == (ssize_t)size)
		type = read_answer(out, &answer, store->git.socket);
	/* Stop git, so that the unread rest of this answer is not taken for the next. */
	if (type < 0 || type == OBJECT_TOO_LARGE)
		coprocess_stop(&store->git);
	buffer_release(&answer);
	return type;
}

int store_read(struct buffer *out, struct object_store *store, const char *id, struct error *err)
{
	int type = read_directly(out, store->odb, id);

	if (type < 0) {
		pthread_mutex_lock(&talking_to_git);
		type = read_through_git(out, store, id);
		pthread_mutex_unlock(&talking_to_git);
	}
	if (type < 0)
		return error_set(err,
				 "cannot read object %s; a partial clone must reach its remote, "
				 "and 'git fsck' finds damage",
				 id);
	return type;
}

int store_peel(struct buffer *out, struct object_store *store, char id[OBJECT_ID_SIZE],
	       struct error *err)
{
	const size_t start = out->size;
	int type;

	while ((type = store_read(out, store, id, err)) == OBJECT_TAG) {
		const char *target = skip_prefix(out->bytes + start, "object ");

		if (!target || !object_id_parse(id, target))
			return error_set(err, "tag %s is damaged", id);
		buffer_truncate(out, start);
	}
	return type;
}

const char *object_id_parse(char id[OBJECT_ID_SIZE], const char *text)
{
	const size_t length = strspn(text, "0123456789abcdef");

	if (length != SHA1_DIGITS && length != OBJECT_ID_SIZE - 1)
		return NULL;
	memcpy(id, text, length);
	id[length] = '\0';
	return text + length;
}

void object_id_of(char id[OBJECT_ID_SIZE], const struct buffer *content)
{
	git_oid oid = { 0 };

	git_odb_hash(&oid, buffer_string(content), content->size, GIT_OBJECT_BLOB);
	git_oid_tostr(id, OBJECT_ID_SIZE, &oid);
}

int file_read(struct buffer *out, const struct snapshot_file *file, struct error *err)
{
	struct error cause;

	if (file->mode == MODE_SUBMODULE) {
		buffer_printf(out, "Subproject commit %s\n", file->id);
		return 1;
	}

	const int type = store_read(out, file->store, file->id, &cause);

	if (type < 0)
		return error_set(err, "'%s': %s", file->path, cause.message);
	return type != OBJECT_TOO_LARGE;
}
