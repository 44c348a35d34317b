#include "config/config.h"

#include "config/keys.h"
#include "util/intern.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <errno.h>
#include <sys/stat.h>

void config_init(struct config *config)
{
	*config = (struct config){ .budget_ms = DEFAULT_BUDGET_MS,
				   .memory = MEGABYTES(DEFAULT_MEMORY_MB),
				   .depth = DEPTH_MAX,
				   .effort = 1 };
	for (enum hook hook = 0; hook < NR_HOOKS; hook++) {
		config->hooks[hook].budget_ms =
			hook == HOOK_PRE_PUSH ? PUSH_BUDGET_MS : COMMIT_BUDGET_MS;
		config->hooks[hook].block = config->hooks[hook].block_direct = BLOCK_NEVER;
	}
}

void config_release(struct config *config)
{
	vec_release(&config->cflags);
	vec_release(&config->exclude);
	vec_release(&config->ignore);
	vec_release(&config->entries);
	vec_release(&config->functions);
	for (enum hook hook = 0; hook < NR_HOOKS; hook++)
		vec_release(&config->hooks[hook].patterns);
	vec_each(test, &config->tests)
		vec_release(&test->inputs);
	vec_release(&config->tests);
	vec_each(configuration, &config->configurations)
		vec_release(&configuration->cflags);
	vec_release(&config->configurations);
	arena_release(&config->arena);
}

void config_set_entries(struct config *config, const char *const *names, uint32_t nr)
{
	config->entry_mode = ENTRY_LISTED;
	config->entries.nr = 0;
	for (uint32_t i = 0; i < nr; i++)
		vec_push(&config->entries, arena_strdup(&config->arena, names[i]));
}

static bool has_all(const str_vec *list, const str_vec *wanted)
{
	struct intern items = { 0 };
	bool found = true;

	vec_each(item, list)
		intern_add_string(&items, *item);
	vec_each(item, wanted)
		found = found && intern_find_string(&items, *item);
	intern_release(&items);
	return found;
}

static bool declares(const struct config *config, const struct function_setting *wanted)
{
	vec_each(function, &config->functions)
		if (function->effect == wanted->effect && equals(function->name, wanted->name))
			return true;
	return false;
}

static bool has_configuration(const struct config *config,
			      const struct configuration_setting *wanted)
{
	vec_each(configuration, &config->configurations)
		if (has_all(&configuration->cflags, &wanted->cflags) &&
		    !configuration->compile_commands == !wanted->compile_commands)
			return true;
	return false;
}

bool config_trusts_more(const struct config *before, const struct config *after)
{
	vec_each(function, &after->functions)
		if (!declares(before, function))
			return true;
	vec_each(configuration, &before->configurations)
		if (!has_configuration(after, configuration))
			return true;
	return before->entry_mode != after->entry_mode ||
	       !has_all(&after->entries, &before->entries) ||
	       !has_all(&before->ignore, &after->ignore);
}

/* With "replace", the entry points or patterns start afresh; other lists only ever grow. */
static int set_parts(struct config *config, const str_vec *parts, const char *value, bool replace,
		     struct error *err)
{
	const int key = find_key(parts->nr ? parts->at[0] : "", err);

	if (key < 0)
		return -1;
	if (parts->nr != (key == KEY_HOOKS ? 3 : 1))
		return error_set(err, key == KEY_HOOKS ? "use a key like 'hooks.pre-push.budget'"
						       : "this key has no parts");
	if (key == KEY_ENTRY && replace)
		config->entries.nr = 0;
	if (key != KEY_HOOKS)
		return set_key(config, (enum key)key, value, err);

	const int hook = find_hook(parts->at[1], err);
	const int field = hook < 0 ? -1 : find_hook_key((enum hook)hook, parts->at[2], err);

	if (field < 0)
		return -1;
	if (field == HOOK_KEY_PATTERNS && replace)
		config->hooks[hook].patterns.nr = 0;
	return set_hook_key(config, (enum hook)hook, (enum hook_key)field, value, err);
}

static int set_dotted(struct config *config, const char *key, const char *value, bool replace,
		      struct error *err)
{
	str_vec parts = { 0 };

	split_at(&parts, key, ".", &config->arena);

	const int status = set_parts(config, &parts, value, replace, err);

	vec_release(&parts);
	return status;
}

int config_set(struct config *config, const char *key, const char *value, struct error *err)
{
	return set_dotted(config, key, value, false, err);
}

/* Each record is "cia.<key>\n<value>". */
static int apply_git_records(struct config *config, struct buffer *records, struct error *err)
{
	struct intern seen = { 0 };
	struct error cause;
	int status = 0;

	for (size_t at = 0; !status && at < records->size;) {
		char *value = records->bytes + at;

		at += strlen(value) + 1;

		const char *key = strsep(&value, "\n");
		const bool is_first = !intern_find_string(&seen, key);

		intern_add_string(&seen, key);
		if (set_dotted(config, key + strlen("cia."), value ? value : "", is_first, &cause))
			status = error_set(err, "git config %s: %s", key, cause.message);
	}
	intern_release(&seen);
	return status;
}

static int load_git_config(struct config *config, struct error *err)
{
	struct buffer records = { 0 };
	int status = git_run(&records, GIT_ARGS("config", "-z", "--get-regexp", "^cia\\."), err);

	/* Git exits with 1 where no key matches. */
	status = status == 0 || status == 1 ? apply_git_records(config, &records, err) : -1;
	buffer_release(&records);
	return status;
}

/* A commit can make .cia.yml a link to any file, which an error message would then quote. */
static int check_link(const char *path, const char *top, struct error *err)
{
	char *real = realpath(path, NULL);
	const char *inside = real ? path_within(real, top) : NULL;
	const bool is_safe = inside && !path_has_folder(inside, ".git");

	free(real);
	return is_safe ? 0 : error_set(err, CONFIG_FILE " is a link that leaves the work tree");
}

/* Returns 1, 0 if there is no such file, or -1. */
static int read_from_work_tree(struct buffer *out, const char *top, struct arena *arena,
			       struct error *err)
{
	const char *path = path_join(arena, top, CONFIG_FILE);
	struct stat status;

	if (lstat(path, &status))
		return 0;
	if (S_ISLNK(status.st_mode) && check_link(path, top, err))
		return -1;
	if (!stat(path, &status) && (size_t)status.st_size > MEGABYTES(MAX_SETTINGS_MB))
		return error_set(err, CONFIG_TOO_LARGE);
	if (buffer_read_file(out, path))
		return error_set(err, "cannot read " CONFIG_FILE ": %s", strerror(errno));
	return 1;
}

int config_load(struct config *config, struct repo *repo, const struct version *version,
		struct error *err)
{
	struct buffer text = { 0 };
	int status = repo->top ? read_from_work_tree(&text, repo->top, &config->arena, err) : 0;

	if (!status && version->kind != VERSION_WORKTREE)
		status = repo_read_file(&text, repo, version, CONFIG_FILE, err);
	if (status > 0)
		status = config_parse(config, buffer_string(&text), text.size, err);
	buffer_release(&text);
	return status ? -1 : load_git_config(config, err);
}
