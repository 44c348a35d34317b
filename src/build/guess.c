#include "build/guess.h"

#include "build/flags.h"
#include "build/scripts.h"
#include "repo/filetype.h"
#include "util/bits.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <limits.h>
#include <sys/utsname.h>
#include <unistd.h>

/* Headers that come with the compiler. */
static const char compiler_headers[] =
	"stddef.h stdarg.h stdbool.h stdalign.h stdatomic.h stdnoreturn.h stdckdint.h float.h "
	"iso646.h cpuid.h unwind.h";

/* C library headers that system headers include, or whose names projects often reuse. */
static const char library_headers[] =
	"alloca.h assert.h byteswap.h complex.h ctype.h dirent.h dlfcn.h elf.h endian.h err.h "
	"errno.h error.h fcntl.h features.h fenv.h fnmatch.h getopt.h glob.h grp.h iconv.h "
	"inttypes.h libgen.h libintl.h limits.h link.h locale.h malloc.h math.h memory.h netdb.h "
	"paths.h poll.h pthread.h pwd.h regex.h sched.h search.h semaphore.h setjmp.h signal.h "
	"spawn.h stdint.h stdio.h stdlib.h string.h strings.h syscall.h syslog.h tar.h termios.h "
	"threads.h time.h unistd.h utime.h values.h wait.h wchar.h wctype.h sys/cdefs.h "
	"sys/param.h sys/queue.h sys/socket.h sys/stat.h sys/time.h sys/types.h";

/* Folders that hold headers for other platforms, or replacements for system headers. */
static const char foreign_folders[] =
	"win win32 win64 windows msvc vcbuild mingw dos os2 vms amiga darwin macos osx android "
	"compat stub stubs mock mocks fake fakes node_modules site-packages";

enum {
	COST_OF_LEVEL_UP = 100
};

struct search_folder {
	enum search_kind kind;
	const char *path;
};

struct walk {
	struct guess *out;
	struct guesser *guesser;
	enum side side;
	const char *unit;
	bool is_exact;
	const char *own_headers; /* of the compiler; may be NULL */
	VEC(struct search_folder) search;
	id_vec pending;
	struct visited *visited;
	struct buffer path;
	struct arena arena;
};

static bool exists_outside(struct walk *walk, const char *folder, const char *name)
{
	struct guesser *guesser = walk->guesser;

	path_resolve(&walk->path, folder, name);

	const uint32_t number = intern_add_string(&guesser->probed, walk->path.bytes);

	if (number > guesser->exists.nr)
		vec_push(&guesser->exists, !access(walk->path.bytes, F_OK));
	return guesser->exists.at[number - 1];
}

/* Debian keeps the headers that depend on the machine in a folder named after it. */
static const char *machine_folder(struct guesser *guesser)
{
	struct utsname system;

	if (!guesser->machine_folder)
		guesser->machine_folder = arena_printf(&guesser->arena, "/usr/include/%s-linux-gnu",
						       uname(&system) ? "" : system.machine);
	return guesser->machine_folder;
}

static bool is_standard(const char *name)
{
	return has_word(compiler_headers, name) || has_word(library_headers, name);
}

static bool is_system_header(struct walk *walk, const char *name)
{
	return !path_escapes(name) &&
	       (has_word(compiler_headers, name) || exists_outside(walk, "/usr/include", name) ||
		exists_outside(walk, machine_folder(walk->guesser), name) ||
		exists_outside(walk, "/usr/local/include", name));
}

static uint32_t find_in(struct walk *walk, const char *folder, const char *name)
{
	path_resolve(&walk->path, folder, name);
	return graph_follow(walk->guesser->graph, walk->side, walk->path.bytes);
}

/* Returns whether the folder has the header, and queues a header of the repository for the walk. */
static bool try_folder(struct walk *walk, const char *folder, const char *name)
{
	if (*folder == '/')
		return exists_outside(walk, folder, name);

	const uint32_t node = find_in(walk, folder, name);

	if (node && !bits_has(walk->visited->nodes, node)) {
		bits_add(walk->visited->nodes, node);
		vec_push(&walk->pending, node);
	}
	return node;
}

static bool try_search(struct walk *walk, enum search_kind kind, const char *name)
{
	vec_each(folder, &walk->search)
		if (folder->kind == kind && try_folder(walk, folder->path, name))
			return true;
	return false;
}

/* A header that is generated from a template must not be confused with a tracked namesake. */
static bool has_template(struct walk *walk, const char *name)
{
	struct include_graph *graph = walk->guesser->graph;

	return graph_matches(graph, arena_printf(&walk->arena, "%s.in", name)).nr ||
	       graph_matches(graph, arena_printf(&walk->arena, "%s.cmake", name)).nr;
}

/* Lower is likelier, and INT_MAX rules the folder out. "prefix" is the folder with its slash. */
static int folder_cost(struct walk *walk, const struct node *node, const char *prefix,
		       const char *name)
{
	const size_t shared = path_shared_length(prefix, walk->unit);
	const char *rest = prefix + shared;
	const int up = path_depth(walk->unit + shared), down = path_depth(rest);

	if (node->is_untracked && (*rest == '.' || path_has_folder(rest, foreign_folders)))
		return INT_MAX;
	if (!node->is_untracked && down && has_template(walk, name))
		return INT_MAX;
	return 10000 * path_has_folder(rest, foreign_folders) + 1000 * file_is_auxiliary(rest) +
	       COST_OF_LEVEL_UP * up + 4 * down - 2 * path_has_folder(rest, "include inc") +
	       node->is_untracked;
}

/* The likeliest include folder for "name", with its slash; or NULL. */
static const char *choose_folder(struct walk *walk, const char *name)
{
	struct include_graph *graph = walk->guesser->graph;
	const id_vec matches = graph_matches(graph, name);
	const char *best = NULL;
	int least = INT_MAX;

	vec_each(match, &matches) {
		const struct node *node = graph_node(graph, *match);

		if (!node->file[walk->side] || !path_ends_with(node->path, name))
			continue;

		const char *prefix =
			arena_strndup(&walk->arena, node->path, strlen(node->path) - strlen(name));
		const int distance = folder_cost(walk, node, prefix, name);

		if (distance < least || (best && distance == least && strcmp(prefix, best) < 0)) {
			best = prefix;
			least = distance;
		}
	}
	return best;
}

/* For a name like "../lib/a.h", or one that passes through a link: a folder above the unit. */
static const char *choose_ancestor(struct walk *walk, const char *name)
{
	for (const char *folder = walk->unit; *folder;) {
		folder = path_dirname(&walk->arena, folder);
		if (find_in(walk, folder, name))
			return folder;

		const char *beside = path_join(&walk->arena, folder, "include");

		if (!path_escapes(name) && find_in(walk, beside, name))
			return beside;
	}
	return NULL;
}

static bool hides_standard_header(struct walk *walk, const char *folder)
{
	str_vec names = { 0 };
	bool hides = false;

	split_at(&names, library_headers, " ", &walk->arena);
	split_at(&names, compiler_headers, " ", &walk->arena);
	vec_each(name, &names)
		hides = hides || find_in(walk, folder, *name);
	vec_release(&names);
	return hides;
}

/* Whether the repository's header is meant where the system has one of the same name. */
static bool overrides_system(struct walk *walk, const char *prefix, const char *name,
			     bool is_quoted)
{
	const char *rest = prefix + path_shared_length(prefix, walk->unit);

	if (walk->is_exact || path_has_folder(rest, foreign_folders) || file_is_auxiliary(rest))
		return false;
	if (is_quoted)
		return !is_standard(name) || path_depth(rest) <= 1;
	return (!*rest || has_word("include/ inc/ src/ lib/", rest)) &&
	       !hides_standard_header(walk, prefix);
}

static int header_cost(struct walk *walk, const struct node *node, const char *name)
{
	return folder_cost(
		walk, node,
		arena_strndup(&walk->arena, node->path, strlen(node->path) - strlen(name)), name);
}

/*
 * Notes the choice as doubtful if a header with the same name and other content is about as near.
 */
static void note_rivals(struct walk *walk, uint32_t chosen, const char *name)
{
	struct include_graph *graph = walk->guesser->graph;
	const struct node *own = chosen ? graph_node(graph, chosen) : NULL;
	const id_vec matches = graph_matches(graph, name);

	vec_each(match, &matches) {
		const struct node *node = graph_node(graph, *match);

		if (own && path_ends_with(own->path, name) && node->file[walk->side] &&
		    path_ends_with(node->path, name) &&
		    !equals(node->file[walk->side]->id, own->file[walk->side]->id) &&
		    header_cost(walk, node, name) / COST_OF_LEVEL_UP <=
			    header_cost(walk, own, name) / COST_OF_LEVEL_UP)
			id_vec_add(&walk->out->ambiguous, chosen);
	}
}

static void add_folder(struct walk *walk, enum search_kind kind, const char *folder,
		       const char *name)
{
	struct arena *arena = &walk->guesser->arena;

	folder = path_join(arena, "", folder);
	vec_push(&walk->search, (struct search_folder){ kind, folder });
	vec_push(&walk->out->folders, kind == SEARCH_QUOTED  ? "-iquote"
				      : kind == SEARCH_FIRST ? "-I"
							     : "-idirafter");
	vec_push(&walk->out->folders, *folder ? arena_printf(arena, "./%s", folder) : ".");
	try_folder(walk, folder, name);
	note_rivals(walk, find_in(walk, folder, name), name);
}

static void add_library(struct walk *walk, const char *name)
{
	const char *flags = pkgconfig_for_header(walk->guesser->pkgconfig, name);

	if (flags)
		str_vec_add(&walk->out->libraries, flags);
}

/*
 * The compiler's own headers are added only on demand, since some of GCC's would replace
 * libclang's.
 */
static bool add_own_headers(struct walk *walk, const char *name)
{
	if (!walk->own_headers || path_escapes(name) ||
	    !exists_outside(walk, walk->own_headers, name) ||
	    exists_outside(walk, CLANG_RESOURCE_DIR "/include", name))
		return false;
	vec_push(&walk->out->folders, "-idirafter");
	vec_push(&walk->out->folders, walk->own_headers);
	return true;
}

static void seek(struct walk *walk, const char *name, bool is_quoted)
{
	if ((is_quoted && try_search(walk, SEARCH_QUOTED, name)) ||
	    try_search(walk, SEARCH_FIRST, name))
		return;

	const char *folder = choose_folder(walk, name);

	if (is_system_header(walk, name)) {
		if (folder && overrides_system(walk, folder, name, is_quoted))
			add_folder(walk, is_quoted ? SEARCH_QUOTED : SEARCH_FIRST, folder, name);
		else if (!walk->is_exact)
			add_library(walk, name);
	} else if (!try_search(walk, SEARCH_LAST, name)) {
		if (folder || (folder = choose_ancestor(walk, name)))
			add_folder(walk, SEARCH_LAST, folder, name);
		else if (!add_own_headers(walk, name))
			add_library(walk, name);
	}
}

static void follow(struct walk *walk, const char *from, const struct mention *mention)
{
	const bool is_quoted = mention->kind == MENTION_QUOTED;

	if ((!is_quoted && mention->kind != MENTION_ANGLED) || *mention->name == '/' ||
	    (is_quoted && try_folder(walk, from, mention->name)))
		return;

	const char *name = path_join(&walk->arena, "", mention->name);
	struct intern *sought = &walk->visited->names[is_quoted];
	const uint32_t nr_sought = sought->items.nr;

	if (*name && intern_add_string(sought, name) > nr_sought)
		seek(walk, name, is_quoted);
}

static void read_flags(struct walk *walk, const str_vec *flags)
{
	str_vec forced = { 0 };

	for (uint32_t at = 0; at < flags->nr;) {
		struct search_folder folder = { 0 };

		folder.kind = flags_next(flags, &at, &folder.path);
		if (folder.kind == SEARCH_FORCED)
			vec_push(&forced, folder.path);
		else if (folder.kind == SEARCH_ROOT)
			vec_push(&walk->search,
				 (struct search_folder){
					 SEARCH_FIRST,
					 path_join(&walk->arena, folder.path, "usr/include") });
		else if (folder.kind != SEARCH_NONE)
			vec_push(&walk->search, folder);
	}
	vec_each(name, &forced)
		follow(walk, "", &(struct mention){ MENTION_QUOTED, *name, NULL });
	vec_release(&forced);
}

/* A header "x.h" that includes <x.h> means the library's header, not itself. */
static bool wraps_library(const struct node *node, const struct mention *mention)
{
	return mention->kind == MENTION_ANGLED && equals(path_basename(node->path), mention->name);
}

/* Skips what "walk" has visited already. */
static void walk_unit(struct walk walk, const str_vec *flags)
{
	try_folder(&walk, "", walk.unit);
	read_flags(&walk, flags);
	for (uint32_t i = 0; i < walk.pending.nr; i++) {
		const struct node *node = graph_node(walk.guesser->graph, walk.pending.at[i]);
		const char *from = path_dirname(&walk.arena, node->path);

		vec_each(mention, &node->mentions[walk.side])
			if (!wraps_library(node, mention))
				follow(&walk, from, mention);
			else if (!try_search(&walk, SEARCH_FIRST, mention->name))
				add_library(&walk, mention->name);
	}
	vec_release(&walk.search);
	vec_release(&walk.pending);
	buffer_release(&walk.path);
	arena_release(&walk.arena);
}

static void walk_cache_release(struct walk_cache *cache)
{
	buffer_release(&cache->key);
	free(cache->visited.nodes);
	intern_release(&cache->visited.names[false]);
	intern_release(&cache->visited.names[true]);
	*cache = (struct walk_cache){ 0 };
}

/* Everything that a step of the walk depends on, other than the #include line itself. */
static void describe_cache_key(struct buffer *out, const struct walk *walk, const str_vec *flags)
{
	buffer_printf(out, "%d%p%.*s", walk->is_exact, (const void *)walk->own_headers,
		      (int)(path_basename(walk->unit) - walk->unit), walk->unit);
	for (uint32_t at = 0; at < flags->nr;) {
		const char *path;
		const enum search_kind kind = flags_next(flags, &at, &path);

		if (kind != SEARCH_NONE)
			buffer_printf(out, "//%d%s", kind, path);
	}
}

static bool is_empty(const struct guess *guess)
{
	return !guess->folders.nr && !guess->libraries.nr;
}

/* libclang's stdatomic.h defers to any other on the path, and cannot compile GCC's. */
static void drop_own_headers(struct guess *guess, const struct compiler *compiler)
{
	str_vec *words = &guess->folders;
	uint32_t kept = 0;

	vec_each(word, words)
		if (*word == compiler->own_headers)
			kept--;
		else
			words->at[kept++] = *word;
	words->nr = kept;
}

/*
 * Units in one folder share most of their headers, so those that needed no flags are cached. A unit
 * that does need flags is walked again without the cache, so the order of units never matters.
 */
void guess_flags(struct guess *out, struct guesser *guesser, enum side side, uint32_t unit,
		 const struct given_flags *given, const struct compiler *compiler)
{
	const str_vec *flags = &given->command.flags;
	struct walk_cache *cache = &guesser->cache[side];
	const struct walk walk = {
		.out = out,
		.guesser = guesser,
		.side = side,
		.unit = graph_node(guesser->graph, unit)->path,
		.is_exact = given->membership == MEMBER_LISTED,
		.own_headers = compiler->own_headers,
		.visited = &cache->visited,
	};
	struct buffer key = { 0 };

	describe_cache_key(&key, &walk, flags);

	const bool is_alike = equals(key.bytes, buffer_string(&cache->key));

	if (is_alike)
		walk_unit(walk, flags);
	if (!is_alike || !is_empty(out)) {
		guess_release(out);
		walk_cache_release(cache);
		cache->visited.nodes = graph_new_set(guesser->graph);
		walk_unit(walk, flags);
	}
	buffer_release(&cache->key);
	if (is_empty(out))
		cache->key = key;
	else
		buffer_release(&key);
	if (intern_find_string(&cache->visited.names[false], "stdatomic.h"))
		drop_own_headers(out, compiler);
}

static bool has_pair(const str_vec *flags, const char *first, const char *second)
{
	for (uint32_t i = 1; i < flags->nr; i++)
		if (equals(flags->at[i - 1], first) && equals(flags->at[i], second))
			return true;
	return false;
}

bool guess_apply(str_vec *flags, const struct guess *guess, struct arena *arena)
{
	const struct flag_base base = { .root = BUILD_ROOT, .folder = "" };
	const uint32_t before = flags->nr;
	str_vec words = { 0 }, allowed = { 0 };

	vec_each(word, &guess->folders)
		vec_push(&words, *word);
	vec_each(library, &guess->libraries)
		split_shell_words(&words, *library, arena);
	flags_filter(&allowed, &words, &base, arena);
	for (uint32_t at = 0; at < allowed.nr;) {
		const char *const *flag = &allowed.at[at], *path;

		flags_next(&allowed, &at, &path);
		if (flag + 1 == allowed.at + at) {
			str_vec_add(flags, *flag);
		} else if (!has_pair(flags, flag[0], flag[1])) {
			vec_push(flags, flag[0]);
			vec_push(flags, flag[1]);
		}
	}
	vec_release(&words);
	vec_release(&allowed);
	return flags->nr > before;
}

void guess_release(struct guess *guess)
{
	vec_release(&guess->folders);
	vec_release(&guess->libraries);
	vec_release(&guess->ambiguous);
}

void guesser_release(struct guesser *guesser)
{
	walk_cache_release(&guesser->cache[OLD]);
	walk_cache_release(&guesser->cache[NEW]);
	intern_release(&guesser->probed);
	vec_release(&guesser->exists);
	arena_release(&guesser->arena);
}
