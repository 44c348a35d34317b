#include "frontend/resolver.h"

#include "frontend/question.h"
#include "repo/links.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"

#include <glob.h>
#include <sys/stat.h>

struct view {
	struct resolver *resolver;
	const struct snapshot *snapshot;
	struct buffer given;   /* the outside folders that flags name, each ended by a NUL */
	struct buffer folders; /* all the outside folders that are searched, in the same format */
	struct digest basis;
	struct answers answers;

	/* The files of one base name form a chain, in which each is known by its index + 1. */
	struct intern base_names;
	id_vec first, next;
};

static const struct digest no_answer;

static void add_word(struct buffer *list, const char *word)
{
	buffer_add(list, word, strlen(word) + 1);
}

static void add_folders_of_variable(struct buffer *folders, const char *name)
{
	for (const char *at = getenv(name); at && *at; at += *at == ':') {
		const size_t length = strcspn(at, ":");

		buffer_add(folders, at, length);
		buffer_add_char(folders, '\0');
		at += length;
	}
	add_word(folders, name);
}

/* libclang does not report its include path, so this lists the usual folders on Linux. */
static void add_system_folders(struct buffer *folders)
{
	glob_t found;

	add_folders_of_variable(folders, "CPATH");
	add_folders_of_variable(folders, "C_INCLUDE_PATH");
	add_word(folders, CLANG_RESOURCE_DIR "/include");
	add_word(folders, "/usr/local/include");
	add_word(folders, "/usr/include");
	if (glob("/usr/include/*-linux-*", GLOB_ONLYDIR, NULL, &found))
		return;
	for (size_t i = 0; i < found.gl_pathc; i++)
		add_word(folders, found.gl_pathv[i]);
	globfree(&found);
}

static void index_files(struct view *view, struct buffer *links)
{
	const struct snapshot *snapshot = view->snapshot;

	for (uint32_t i = 0; i < snapshot->nr_files; i++) {
		const struct snapshot_file *file = &snapshot->files[i];
		const uint32_t name =
			intern_add_string(&view->base_names, path_basename(file->path));

		if (name > view->first.nr)
			vec_push(&view->first, 0);
		vec_push(&view->next, view->first.at[name - 1]);
		view->first.at[name - 1] = i + 1;
		if (file->mode != MODE_LINK)
			continue;
		add_word(links, file->path);
		add_word(links, file->id);
		buffer_add_char(links, snapshot_follow(snapshot, file->path) ? '+' : '-');
	}
}

static struct view *new_view(struct resolver *resolver, const struct snapshot *snapshot,
			     struct buffer given)
{
	struct buffer basis = { 0 };
	struct view *view;

	ARENA_NEW(&resolver->arena, view, 1);
	*view = (struct view){ .resolver = resolver, .snapshot = snapshot, .given = given };
	buffer_add(&view->folders, given.bytes, given.size);
	add_system_folders(&view->folders);
	buffer_add(&basis, view->folders.bytes, view->folders.size);
	index_files(view, &basis);
	view->basis = digest_of(basis.bytes, basis.size);
	buffer_release(&basis);
	vec_push(&resolver->views, view);
	return view;
}

struct view *resolver_view(struct resolver *resolver, const struct parse_job *job)
{
	struct buffer given = { 0 };

	for (uint32_t i = 0; i < job->nr_flags; i++) {
		const char *path = job->flags[i] + (starts_with(job->flags[i], "-I") ? 2 : 0);

		if (*path == '/' && i && equals(job->flags[i - 1], "--sysroot"))
			buffer_printf(&given, "%s/usr/include%c", path, '\0');
		if (*path == '/')
			add_word(&given, path);
	}
	vec_each(view, &resolver->views) {
		if ((*view)->snapshot == job->snapshot && (*view)->given.size == given.size &&
		    !memcmp(buffer_string(&(*view)->given), buffer_string(&given), given.size)) {
			buffer_release(&given);
			return *view;
		}
	}
	return new_view(resolver, job->snapshot, given);
}

struct digest view_basis(const struct view *view)
{
	return view->basis;
}

static bool exists(struct buffer *path, const char *folder, const char *name)
{
	struct stat status;

	buffer_truncate(path, 0);
	buffer_printf(path, "%s/%s", folder, name);
	return !stat(path->bytes, &status) && !S_ISDIR(status.st_mode);
}

/* Whatever the search path, only a file of the same base name can be found. */
static void describe_name(struct buffer *out, const struct view *view, const char *name)
{
	const uint32_t id = intern_find_string(&view->base_names, path_basename(name));
	struct buffer path = { 0 };

	for (uint32_t at = id ? view->first.at[id - 1] : 0; at; at = view->next.at[at - 1])
		add_word(out, view->snapshot->files[at - 1].path);
	for (size_t at = 0; at < view->folders.size; at += strlen(view->folders.bytes + at) + 1) {
		const char *folder = view->folders.bytes + at;

		if (*folder == '/')
			buffer_add_char(out, exists(&path, *name == '/' ? "" : folder, name) ? '+'
											     : '-');
	}
	buffer_release(&path);
}

static bool describe(struct buffer *out, const struct view *view, const char *question)
{
	const struct snapshot *snapshot = view->snapshot;
	const char *subject = question + 1;
	const struct snapshot_file *file;
	struct stat status;

	switch (*question) {
	case ASKS_CONTENT:
		file = snapshot_find(snapshot, subject);
		if (file)
			add_word(out, file->id);
		return file && file->mode == MODE_REGULAR;
	case ASKS_OUTSIDE:
		return *subject == '/' && !stat(subject, &status) && S_ISREG(status.st_mode) &&
		       (size_t)status.st_size <= MEGABYTES(MAX_FILE_MB) &&
		       !buffer_read_file(out, subject);
	case ASKS_NAME:
		describe_name(out, view, subject);
		return true;
	case ASKS_LISTING:
		for (uint32_t i = 0; i < snapshot->nr_files; i++)
			add_word(out, snapshot->files[i].path);
		return true;
	default:
		return false;
	}
}

bool view_answer(struct view *view, const char *question, struct digest *answer)
{
	struct answers *known =
		*question == ASKS_OUTSIDE ? &view->resolver->outside : &view->answers;
	const uint32_t id = intern_add_string(&known->questions, question);

	if (id > known->digests.nr) {
		struct buffer text = { 0 };

		vec_push(&known->digests, describe(&text, view, question)
						  ? digest_of(text.bytes, text.size)
						  : no_answer);
		buffer_release(&text);
	}
	*answer = known->digests.at[id - 1];
	return memcmp(answer, &no_answer, sizeof(no_answer)) != 0;
}

static void answers_release(struct answers *answers)
{
	intern_release(&answers->questions);
	vec_release(&answers->digests);
}

void resolver_release(struct resolver *resolver)
{
	vec_each(view, &resolver->views) {
		buffer_release(&(*view)->given);
		buffer_release(&(*view)->folders);
		answers_release(&(*view)->answers);
		intern_release(&(*view)->base_names);
		vec_release(&(*view)->first);
		vec_release(&(*view)->next);
	}
	vec_release(&resolver->views);
	answers_release(&resolver->outside);
	arena_release(&resolver->arena);
}
