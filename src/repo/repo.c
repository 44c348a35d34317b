#include "repo/repo.h"

#include "repo/git.h"
#include "repo/objects.h"
#include "util/str.h"
#include "util/tempdir.h"

#define EMPTY_TREE_SHA1 "4b825dc642cb6eb9a060e54bf8d69288fbee4904"
#define EMPTY_TREE_SHA256 "6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321"

/* What "git rev-parse" is asked. Each answer is one line, unless a path holds a newline. */
enum question {
	ASK_SHALLOW,
	ASK_FORMAT,
	ASK_GIT_DIR,
	ASK_COMMON_DIR,
	ASK_HOOKS,
	ASK_OBJECTS,
	ASK_INDEX,
	ASK_PREFIX,
	ASK_TOP,
	NR_QUESTIONS
};

static const char *const questions[NR_QUESTIONS][2] = {
	[ASK_SHALLOW] = { "--is-shallow-repository" },
	[ASK_FORMAT] = { "--show-object-format" },
	[ASK_GIT_DIR] = { "--git-dir" },
	[ASK_COMMON_DIR] = { "--git-common-dir" },
	[ASK_HOOKS] = { "--git-path", "hooks" },
	[ASK_OBJECTS] = { "--git-path", "objects" },
	[ASK_INDEX] = { "--git-path", "index" },
	[ASK_PREFIX] = { "--show-prefix" },
	[ASK_TOP] = { "--show-toplevel" },
};

struct answers {
	const char *to[NR_QUESTIONS];
	const char *replacements; /* the ids of replacement objects, one a line */
};

/* Asks the questions from "first" to before "end". Returns the answers, or NULL. */
static char *ask(struct answers *answers, int first, int end, struct arena *arena,
		 struct error *err)
{
	const char *args[2 * NR_QUESTIONS + 4] = { "rev-parse", "--path-format=absolute",
						   "--glob=refs/replace" };
	struct buffer out = { 0 };
	char id[OBJECT_ID_SIZE], *text = NULL;
	size_t nr = first == ASK_SHALLOW ? 3 : 2;

	for (int i = first; i < end; i++)
		for (int word = 0; word < 2 && questions[i][word]; word++)
			args[nr++] = questions[i][word];
	if (!git_run(&out, args, err)) {
		const char *at = buffer_string(&out), *rest;

		while (first == ASK_SHALLOW && (rest = object_id_parse(id, at)) && *rest)
			at = rest + 1;
		if (first == ASK_SHALLOW)
			answers->replacements = arena_strndup(arena, buffer_string(&out),
							      (size_t)(at - buffer_string(&out)));
		text = arena_strndup(arena, at, MAX(strlen(at), 1) - 1);
	}
	buffer_release(&out);
	return text;
}

static int ask_all(struct answers *answers, struct arena *arena, struct error *err)
{
	int end = NR_QUESTIONS;
	char *lines = ask(answers, 0, end, arena, err);

	/* Without a work tree, git refuses the last question. */
	if (!lines && !(lines = ask(answers, 0, --end, arena, err)))
		return -1;
	for (int i = 0; i < end; i++)
		if (!(answers->to[i] = strsep(&lines, "\n")))
			return error_set(err, "cannot understand 'git rev-parse'");
	if (starts_with(answers->to[ASK_SHALLOW], "--"))
		return error_set(err, "git 2.31 or later is needed");
	for (int i = ASK_GIT_DIR; lines && i < end; i++)
		if (!(answers->to[i] = ask(answers, i, i + 1, arena, err)))
			return -1;
	return 0;
}

static bool any_is_blob(struct object_store *store, const char *lines)
{
	struct buffer object = { 0 };
	struct error ignored;
	char id[OBJECT_ID_SIZE];
	bool found = false;

	for (; !found && (lines = object_id_parse(id, lines)); lines++) {
		const int type = store_read(&object, store, id, &ignored);

		found = type == OBJECT_BLOB || type == OBJECT_TOO_LARGE;
		buffer_truncate(&object, 0);
	}
	buffer_release(&object);
	return found;
}

struct repo *repo_open(struct error *err)
{
	struct repo *repo = xcalloc(1, sizeof(*repo));
	struct answers answers = { .replacements = "" };

	if (ask_all(&answers, &repo->arena, err)) {
		repo_close(repo);
		return NULL;
	}

	const bool is_sha1 = equals(answers.to[ASK_FORMAT], "sha1");
	const bool is_plain = !*answers.replacements && !getenv("GIT_REPLACE_REF_BASE");

	repo->top = answers.to[ASK_TOP];
	repo->git_dir = answers.to[ASK_GIT_DIR];
	repo->common_dir = answers.to[ASK_COMMON_DIR];
	repo->hooks_dir = answers.to[ASK_HOOKS];
	repo->object_dir = answers.to[ASK_OBJECTS];
	repo->index_file = answers.to[ASK_INDEX];
	repo->prefix = answers.to[ASK_PREFIX];
	repo->is_shallow = equals(answers.to[ASK_SHALLOW], "true");
	repo->empty_tree = is_sha1 ? EMPTY_TREE_SHA1 : EMPTY_TREE_SHA256;
	repo->objects = store_open(is_sha1 && is_plain ? repo->object_dir : NULL, NULL);
	repo->has_replaced_blobs =
		getenv("GIT_REPLACE_REF_BASE") || any_is_blob(repo->objects, answers.replacements);
	return repo;
}

void repo_close(struct repo *repo)
{
	if (!repo)
		return;
	store_close(repo->objects);
	arena_release(&repo->arena);
	free(repo);
}

int repo_list_untracked(str_vec *out, const struct repo *repo, struct arena *arena,
			struct error *err)
{
	struct buffer paths = { 0 };

	if (!repo->top)
		return 0;

	const int status = git_run_at_top(
		&paths, repo,
		GIT_ARGS("ls-files", "-z", "--others", "--", "*.[ch]", "*.inc", "*.inl", "*.def",
			 "*compile_commands.json", "compile_flags.txt", "*CMakeCache.txt",
			 "*build.ninja", "*config.status", "*.o.cmd", "*Makefile", "*.mk", "*.mak"),
		NULL, err);

	each_record(path, &paths)
		if (!ends_with(path, "/"))
			vec_push(out, arena_strdup(arena, path));
	buffer_release(&paths);
	return status ? -1 : 0;
}

void repo_remove_temporary_files(void)
{
	tempdir_remove_all();
}
