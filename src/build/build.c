#include "build/build.h"

#include "build/configure.h"
#include "repo/filetype.h"
#include "util/folder.h"
#include "util/path.h"
#include "util/str.h"

static const struct generated_file *find_generated(const struct build *build, const char *path)
{
	vec_each(file, &build->configured.generated)
		if (equals(file->path, path))
			return file;
	return NULL;
}

static const char *read_script(const struct build_tree *tree, const char *path, size_t *size)
{
	struct build *build = tree->context;
	const char *text =
		change_read(build->change, tree == &build->trees[OLD] ? OLD : NEW, path, size);
	const struct generated_file *generated =
		text || file_is_c(path) ? NULL : find_generated(build, path);
	struct buffer bytes = { 0 };

	if (generated && !buffer_read_file(&bytes, generated->disk_path))
		text = arena_strndup(&build->arena, buffer_string(&bytes), *size = bytes.size);
	buffer_release(&bytes);
	return text;
}

/* A Makefile may include any file, and an added or removed file may alter a wildcard. */
static bool may_change_flags(const struct change *change)
{
	for (uint32_t i = 0; i < change->nr_files; i++) {
		const char *const *path = change->files[i].path;

		if (!path[OLD] || !path[NEW] || !equals(path[OLD], path[NEW]) ||
		    (!file_is_c(path[NEW]) && !file_is_inert(path[NEW])))
			return true;
	}
	return false;
}

static void open_scripts(struct build *build)
{
	struct build_tree tree = { .read = read_script,
				   .context = build,
				   .top = build->configured.top,
				   .pkgconfig = &build->pkgconfig };

	vec_each(file, &build->configured.generated)
		tree.has_config_h |= path_ends_with(file->path, "config.h");
	side_each(side) {
		build->trees[side] = tree;
		build->trees[side].snapshot = &build->change->side[side];
	}
	build->scripts[NEW] = scripts_open(&build->trees[NEW]);
	build->scripts[OLD] = may_change_flags(build->change) ? scripts_open(&build->trees[OLD])
							      : build->scripts[NEW];
}

void build_filter_settings(str_vec *out, struct build *build, const str_vec *cflags)
{
	const char *top = build->change->repo->top;
	const struct flag_base base = { .root = top ? top : BUILD_ROOT, .folder = "" };

	flags_filter(out, cflags, &base, &build->arena);
	vec_each(flag, cflags)
		if (**flag == '-' && !strchr("-DUIiWOgt", (*flag)[1]) && !str_vec_has(out, *flag))
			str_vec_add(
				&build->notes,
				arena_printf(
					&build->arena,
					"cflags: '%s' is not among the flags that are passed on",
					*flag));
}

struct build *build_open(const struct change *change, const struct config *config,
			 const char *cache_dir, struct error *err)
{
	struct build *build = xcalloc(1, sizeof(*build));

	build->change = change;
	build->compilers = (struct compilers){ .repo = change->repo, .cache_dir = cache_dir };
	if (configured_find(&build->configured, change, config, err)) {
		build_close(build);
		return NULL;
	}
	open_scripts(build);
	build_filter_settings(&build->user_flags, build, &config->cflags);
	str_vec_append(&build->notes, &build->configured.passed_over);
	build_add_notices(&build->notes, build);
	return build;
}

void build_close(struct build *build)
{
	if (!build)
		return;
	if (build->scripts[OLD] != build->scripts[NEW])
		scripts_close(build->scripts[OLD]);
	scripts_close(build->scripts[NEW]);
	configured_release(&build->configured);
	pkgconfig_release(&build->pkgconfig);
	compilers_release(&build->compilers);
	vec_release(&build->user_flags);
	vec_release(&build->notes);
	arena_release(&build->arena);
	free(build);
}

/* The build says nothing about a file that is newer than it, or that is not in the work tree. */
static enum membership classify_unlisted(struct build *build, const char *unit, bool is_named)
{
	const struct configured *configured = &build->configured;
	const char *top = build->change->repo->top;
	const int64_t time = top ? file_time(path_join(&build->arena, top, unit)) : 0;
	const bool is_older = time && time <= configured->time;

	if (is_named && !(configured->is_complete && is_older))
		return MEMBER_NAMED;
	if (!time || (!is_older && configured->stale))
		return MEMBER_UNKNOWN;
	return configured->is_complete && is_older && !is_named && !file_is_auxiliary(unit)
		       ? MEMBER_LEFT_OUT
		       : MEMBER_UNLISTED;
}

bool build_is_exhaustive(const struct build *build)
{
	return build->configured.objects.items.nr;
}

bool build_skips(struct build *build, const char *path)
{
	const struct configured *configured = &build->configured;

	if (!build_is_exhaustive(build) || commands_find(&configured->commands, path) ||
	    intern_find(&configured->objects, path, (size_t)(path_extension(path) - path)))
		return false;
	return file_time(path_join(&build->arena, build->change->repo->top, path)) <=
	       configured->time;
}

static void use_configured(struct given_flags *out, struct build *build, const char *unit,
			   const char *alias, uint32_t which)
{
	const struct configured *configured = &build->configured;
	const command_vec *commands = commands_find(&configured->commands, unit);

	if (!commands && alias)
		commands = commands_find(&configured->commands, alias);
	out->origin = configured->origin;
	if (commands) {
		out->membership = MEMBER_LISTED;
	} else {
		const char *model = commands_neighbour(&configured->commands, unit);

		commands = commands_find(&configured->commands, model);
		out->membership = classify_unlisted(build, unit, out->membership == MEMBER_NAMED);
		out->origin =
			arena_printf(&build->arena, "%s, as for %s", configured->origin, model);
	}
	out->nr_commands = commands->nr;

	const struct command *command = &commands->at[which < commands->nr ? which : 0];

	out->command.compiler = command->compiler;
	out->command.targets = command->targets;
	str_vec_append(&out->command.flags, &command->flags);
}

struct given_flags build_flags(struct build *build, enum side side, const char *unit,
			       const char *alias, uint32_t which)
{
	const struct configured *configured = &build->configured;
	struct given_flags given = {
		.membership =
			scripts_names(build->scripts[side], unit) ? MEMBER_NAMED : MEMBER_UNKNOWN,
		.nr_commands = 1,
		.is_guessed = !configured->origin || (!path_within(unit, configured->scope) &&
						      !commands_find(&configured->commands, unit)),
	};

	if (given.is_guessed) {
		given.nr_commands += scripts_vary_for_tests(build->scripts[side], unit);
		given.origin = scripts_command(&given.command, build->scripts[side], unit,
					       which == 1, &build->arena);
	} else {
		use_configured(&given, build, unit, alias, which);
	}
	str_vec_append(&given.command.flags, &build->user_flags);
	return given;
}

const struct compiler *build_compiler(struct build *build, const struct given_flags *given)
{
	return compilers_get(&build->compilers, &given->command,
			     !given->is_guessed && build->configured.is_trusted);
}

const char *build_cure(const struct build *build)
{
	const struct configured *configured = &build->configured;

	if (configured->is_own)
		return configured->stale ? "run 'git cia --configure' again" : NULL;
	if (!configure_is_possible(&build->change->side[NEW]) || !build->change->repo->top)
		return NULL;
	return configured->origin ? "build the project once, or run 'git cia --configure'"
				  : "run 'git cia --configure'";
}

void build_add_notices(str_vec *out, struct build *build)
{
	const struct configured *configured = &build->configured;

	str_vec_append(out, &configured->unreadable);
	if (configured->stale && configured->is_own)
		vec_push(out, arena_printf(&build->arena,
					   "the build is stale: %s has changed since; run 'git cia "
					   "--configure' again",
					   configured->stale));
	else if (configured->stale)
		vec_push(out,
			 arena_printf(&build->arena,
				      "%s may be stale: %s is newer; configure the project again",
				      configured->origin, configured->stale));
}
