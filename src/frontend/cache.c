/*
 * The key is what is known before a parse: the tools, the path, the flags and the file's content.
 * Under one key lie a few entries, made under different headers. See Documentation/internals.adoc.
 */
#include "frontend/cache.h"

#include "frontend/entry.h"
#include "frontend/evict.h"
#include "frontend/resolver.h"
#include "ir/serial.h"
#include "util/limits.h"
#include "util/parallel.h"
#include "util/str.h"
#include "util/write.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	ENTRIES_PER_KEY = 4,
	HEAD_SIZE = 4096,
	ENTRIES_PER_BATCH = 128, /* between two checks of the budget */
	ENTRIES_PER_THREAD = 16, /* at least */
};

/* An entry in memory, whose facts hold. */
struct mapping {
	void *bytes;
	size_t size;
	struct cache_entry entry;
	const char *path;
	struct parse_job *job; /* that it answers */
	struct arena arena;    /* of its unit */
};

struct cache {
	const char *folder;
	uint64_t limit;
	unsigned nr_threads;
	struct digest tools;
	struct resolver resolver;
	VEC(struct mapping) mappings;
	struct buffer path;
	struct arena arena;
	bool has_grown;
};

/* Returns how many of a file's first bytes it read. A NUL follows them. */
static size_t read_head(char head[HEAD_SIZE + 1], const char *path)
{
	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	const ssize_t size = fd < 0 ? 0 : read(fd, head, HEAD_SIZE);

	if (fd >= 0)
		close(fd);
	head[MAX(size, 0)] = '\0';
	return (size_t)MAX(size, 0);
}

/* A library's first page holds its build id, which identifies libclang without loading it. */
static struct digest identify_tools(void)
{
	struct buffer text = { 0 };
	char head[HEAD_SIZE + 1];

	buffer_printf(&text, "%s %s\n", CIA_VERSION, FRONTEND_ID);
	buffer_add(&text, head, read_head(head, LIBCLANG_PATH));

	const struct digest digest = digest_of(text.bytes, text.size);

	buffer_release(&text);
	return digest;
}

struct cache *cache_open(const struct frontend_options *options)
{
	if (!options->cache_dir)
		return NULL;

	struct cache *cache = xcalloc(1, sizeof(*cache));

	cache->folder = arena_printf(&cache->arena, "%s/ir", options->cache_dir);
	cache->limit = options->cache_size ? options->cache_size : (uint64_t)CACHE_MB << 20;
	cache->nr_threads = options->jobs;
	cache->tools = identify_tools();
	return cache;
}

/* With -march=native, what the processor can do decides which macros are defined. */
static void add_processor(struct buffer *text)
{
	char head[HEAD_SIZE + 1];

	read_head(head, "/proc/cpuinfo");

	const char *features = strstr(head, "\nflags");

	if (features)
		buffer_add(text, features, 1 + strcspn(features + 1, "\n"));
}

static bool make_key(struct digest *key, struct cache *cache, const struct view *view,
		     const struct parse_job *job)
{
	const struct snapshot_file *file = snapshot_find(job->snapshot, job->path);
	const struct digest basis = view_basis(view);
	struct buffer text = { 0 };

	if (!file)
		return false;
	buffer_add(&text, &cache->tools, sizeof(cache->tools));
	buffer_add(&text, &basis, sizeof(basis));
	buffer_add(&text, file->path, strlen(file->path) + 1);
	buffer_add(&text, file->id, strlen(file->id) + 1);
	for (uint32_t i = 0; i < job->nr_flags; i++) {
		buffer_add(&text, job->flags[i], strlen(job->flags[i]) + 1);
		if (ends_with(job->flags[i], "=native"))
			add_processor(&text);
	}
	*key = digest_of(text.bytes, text.size);
	buffer_release(&text);
	return true;
}

static const char *entry_path(struct cache *cache, struct digest key, unsigned index)
{
	char hex[DIGEST_HEX_SIZE];

	buffer_truncate(&cache->path, 0);
	buffer_printf(&cache->path, "%s/%s.%u", cache->folder, digest_to_hex(hex, key), index);
	return cache->path.bytes;
}

static bool still_holds(const struct cache_entry *entry, struct view *view)
{
	struct digest then, now;
	size_t at = 0;

	for (const char *question; (question = entry_next_fact(entry, &at, &then));)
		if (!view_answer(view, question, &now) || memcmp(&then, &now, sizeof(now)))
			return false;
	return at && at == entry->facts_size;
}

static struct mapping map_file(int fd)
{
	struct stat status;

	if (fstat(fd, &status) || !S_ISREG(status.st_mode))
		return (struct mapping){ 0 };

	void *bytes = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, fd, 0);

	return bytes == MAP_FAILED
		       ? (struct mapping){ 0 }
		       : (struct mapping){ .bytes = bytes, .size = (size_t)status.st_size };
}

/* An entry's mtime records when it was last used. */
static bool try_entry(struct cache *cache, struct parse_job *job, struct view *view,
		      struct digest key, unsigned index)
{
	const int fd =
		open(entry_path(cache, key, index), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW);

	if (fd < 0)
		return false;

	struct mapping mapping = map_file(fd);
	const bool serves = entry_read(&mapping.entry, mapping.bytes, mapping.size) &&
			    !memcmp(&mapping.entry.key, &key, sizeof(key)) &&
			    still_holds(&mapping.entry, view);

	if (serves) {
		futimens(fd, NULL);
		mapping.path = arena_strdup(&cache->arena, cache->path.bytes);
		mapping.job = job;
		vec_push(&cache->mappings, mapping);
	} else if (mapping.bytes) {
		munmap(mapping.bytes, mapping.size);
	}
	close(fd);
	return serves;
}

static void map_entry(struct cache *cache, struct parse_job *job)
{
	struct view *view = resolver_view(&cache->resolver, job);
	struct digest key;

	if (!make_key(&key, cache, view, job))
		return;
	for (unsigned i = 0; i < ENTRIES_PER_KEY; i++)
		if (try_entry(cache, job, view, key, i))
			return;
}

/* A damaged entry is removed, since it would hide the one that replaces it. */
static void take_unit(void *mappings, uint32_t number)
{
	struct mapping *mapping = (struct mapping *)mappings + number;
	struct error ignored;

	if (entry_is_intact(mapping->bytes, mapping->size))
		mapping->job->unit = ir_deserialise(mapping->entry.unit, mapping->entry.unit_size,
						    &mapping->arena, &ignored);
	if (!mapping->job->unit)
		unlink(mapping->path);
}

void cache_find(struct cache *cache, struct parse_job *jobs, uint32_t nr,
		const struct budget *budget)
{
	for (uint32_t next = 0; cache && next < nr && !budget_spent(budget);) {
		const uint32_t first = cache->mappings.nr;

		for (const uint32_t end = MIN(nr, next + ENTRIES_PER_BATCH); next < end; next++)
			map_entry(cache, &jobs[next]);

		const uint32_t nr_mapped = cache->mappings.nr - first;

		if (nr_mapped)
			parallel_for(nr_mapped,
				     MIN(cache->nr_threads, nr_mapped / ENTRIES_PER_THREAD),
				     take_unit, cache->mappings.at + first);
	}
}

/* A free slot under the key, or else the least recently used. */
static unsigned choose_index(struct cache *cache, struct digest key)
{
	int64_t oldest = INT64_MAX;
	unsigned chosen = 0;

	for (unsigned i = 0; i < ENTRIES_PER_KEY; i++) {
		struct stat status;

		if (lstat(entry_path(cache, key, i), &status))
			return i;
		if (last_use(&status) < oldest) {
			oldest = last_use(&status);
			chosen = i;
		}
	}
	return chosen;
}

static bool gather_facts(struct buffer *facts, struct view *view, const struct reply *reply)
{
	for (size_t at = 0; at < reply->questions_size; at += strlen(reply->questions + at) + 1) {
		const char *question = reply->questions + at;
		struct digest answer;

		if (!view_answer(view, question, &answer))
			return false;
		buffer_add(facts, question, strlen(question) + 1);
		buffer_add(facts, &answer, sizeof(answer));
	}
	return facts->size;
}

void cache_store(struct cache *cache, const struct parse_job *job, const struct reply *reply)
{
	struct view *view = cache ? resolver_view(&cache->resolver, job) : NULL;
	struct buffer facts = { 0 }, file = { 0 };
	struct digest key;

	if (view && make_key(&key, cache, view, job) && gather_facts(&facts, view, reply)) {
		const struct cache_entry entry = { key, facts.bytes, facts.size, reply->unit,
						   reply->unit_size };

		entry_write(&file, &entry);
		replace_file(entry_path(cache, key, choose_index(cache, key)), file.bytes,
			     file.size);
		cache->has_grown = true;
	}
	buffer_release(&facts);
	buffer_release(&file);
}

void cache_close(struct cache *cache)
{
	if (!cache)
		return;
	if (cache->has_grown)
		evict(cache->folder, cache->limit);
	vec_each(mapping, &cache->mappings) {
		munmap(mapping->bytes, mapping->size);
		arena_release(&mapping->arena);
	}
	vec_release(&cache->mappings);
	resolver_release(&cache->resolver);
	buffer_release(&cache->path);
	arena_release(&cache->arena);
	free(cache);
}
