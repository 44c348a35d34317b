/*
 * The file is FORMAT, a checksum of the rest, and the entries. An entry starts with a run of
 * strings, each with its NUL: the id; for each mention its tag joined to its macro, and its name;
 * an empty one. Then, aligned, come the text's length, the number of hashes, and the hashes.
 */
#include "scan/index.h"

#include "util/hash.h"
#include "util/path.h"
#include "util/str.h"
#include "util/write.h"

#define FILE_NAME "index"
/* Raise the number whenever the result of a scan changes. */
#define FORMAT "git-cia " CIA_VERSION " index 1\n"
#define HEADER_SIZE (aligned(sizeof(FORMAT) - 1) + sizeof(uint64_t))
#define FRESH_ENTRIES_WORTH_SAVING 24
/* Entries that this run did not use, such as those of other branches, get this much room. */
#define SPARE_SIZE (1 << 20)

/* By kind: first those of an #include, and then those of a #define. */
static const char tags[] = "qamxQAMX";
enum {
	NR_KINDS = MENTION_ANYTHING + 1
};

static const char *next_string(const char *at)
{
	return at + strlen(at) + 1;
}

static size_t aligned(size_t size)
{
	return (size + sizeof(uint32_t) - 1) / sizeof(uint32_t) * sizeof(uint32_t);
}

static void pad(struct buffer *out)
{
	while (out->size != aligned(out->size))
		buffer_add_char(out, '\0');
}

/* "end" is where the entry's strings end. */
static struct vocabulary vocabulary_at(const char *entry, const char *end)
{
	const uint32_t *words = (const void *)(entry + aligned((size_t)(end - entry)));

	return (struct vocabulary){ words + 2, words[1], words[0] };
}

/* Returns zero if it is malformed. */
static size_t entry_size(const char *entry, size_t limit)
{
	size_t size = strnlen(entry, limit) + 1;

	while (size < limit && entry[size]) {
		if (!strchr(tags, entry[size]))
			return 0;
		for (int nr = 0; nr < 2 && size < limit; nr++)
			size += strnlen(entry + size, limit - size) + 1;
	}
	if (aligned(++size) + 2 * sizeof(uint32_t) > limit)
		return 0;
	size = aligned(size) +
	       sizeof(uint32_t) * (2 + (size_t)vocabulary_at(entry, entry + size).nr);
	return size <= limit ? size : 0;
}

static void add_entry(struct index *index, struct index_entry entry)
{
	if (intern_add_string(&index->ids, entry.bytes) > index->entries.nr)
		vec_push(&index->entries, entry);
}

void index_parse(struct index *index, const char *bytes, size_t size)
{
	for (size_t at = 0, next; at < size && (next = entry_size(bytes + at, size - at));
	     at += next)
		add_entry(index, (struct index_entry){ bytes + at, next, false });
}

static void add_header(struct buffer *out, const char *body, size_t size)
{
	const uint64_t checksum = hash_bytes(body, size);

	buffer_add_string(out, FORMAT);
	pad(out);
	buffer_add(out, &checksum, sizeof(checksum));
}

void index_open(struct index *index, const char *folder)
{
	const struct buffer *stored = &index->stored;
	struct buffer header = { 0 };

	index->path = path_join(&index->ids.arena, folder, FILE_NAME);
	if (buffer_read_file(&index->stored, index->path) || stored->size < HEADER_SIZE)
		return;
	add_header(&header, stored->bytes + HEADER_SIZE, stored->size - HEADER_SIZE);
	if (!memcmp(header.bytes, stored->bytes, HEADER_SIZE))
		index_parse(index, stored->bytes + HEADER_SIZE, stored->size - HEADER_SIZE);
	buffer_release(&header);
}

struct vocabulary index_recall(mention_vec *out, struct index *index, const char *id)
{
	struct index_entry *entry = &index->entries.at[intern_find_string(&index->ids, id) - 1];
	const char *at = next_string(entry->bytes);

	entry->is_used = true;
	for (; *at; at = next_string(next_string(at))) {
		const ptrdiff_t tag = strchr(tags, *at) - tags;
		const enum mention_kind kind = (enum mention_kind)(tag % NR_KINDS);

		vec_push(out, (struct mention){
				      .kind = kind,
				      .name = kind == MENTION_ANYTHING ? NULL : next_string(at),
				      .macro = tag < NR_KINDS ? NULL : at + 1,
			      });
	}
	return vocabulary_at(entry->bytes, at + 1);
}

static void add_string(struct buffer *out, const char *text)
{
	buffer_add_string(out, text ? text : "");
	buffer_add_char(out, '\0');
}

static void add_vocabulary(struct buffer *entry, const struct buffer *text)
{
	struct buffer code = { 0 };
	id_vec hashes = { 0 };

	strip_comments(&code, buffer_string(text), text->size);

	const uint32_t length = vocabulary_scan(&hashes, code.bytes);

	pad(entry);
	buffer_add(entry, &length, sizeof(length));
	buffer_add(entry, &hashes.nr, sizeof(hashes.nr));
	buffer_add(entry, hashes.at, hashes.nr * sizeof(*hashes.at));
	buffer_release(&code);
	vec_release(&hashes);
}

void index_scan(struct buffer *entry, const char *id, const struct buffer *text)
{
	mention_vec mentions = { 0 };
	struct arena arena = { 0 };

	scan_mentions(&mentions, buffer_string(text), text->size, &arena);
	add_string(entry, id);
	vec_each(mention, &mentions) {
		buffer_add_char(entry, tags[mention->kind + (mention->macro ? NR_KINDS : 0)]);
		add_string(entry, mention->macro);
		add_string(entry, mention->name);
	}
	add_string(entry, NULL);
	add_vocabulary(entry, text);
	vec_release(&mentions);
	arena_release(&arena);
}

void index_add(struct index *index, const struct buffer *entry)
{
	add_entry(index,
		  (struct index_entry){ arena_copy(&index->ids.arena, entry->bytes, entry->size, 1),
					entry->size, true });
	index->nr_fresh++;
}

void index_save(struct index *index)
{
	struct buffer body = { 0 }, file = { 0 };

	if (!index->path || index->nr_fresh < FRESH_ENTRIES_WORTH_SAVING)
		return;
	vec_each(entry, &index->entries)
		if (entry->is_used)
			buffer_add(&body, entry->bytes, entry->size);

	const size_t limit = 2 * body.size + SPARE_SIZE;

	vec_each(entry, &index->entries)
		if (!entry->is_used && body.size + entry->size <= limit)
			buffer_add(&body, entry->bytes, entry->size);
	add_header(&file, body.bytes, body.size);
	buffer_add(&file, body.bytes, body.size);
	replace_file(index->path, file.bytes, file.size);
	index->nr_fresh = 0;
	buffer_release(&body);
	buffer_release(&file);
}

void index_release(struct index *index)
{
	buffer_release(&index->stored);
	vec_release(&index->entries);
	intern_release(&index->ids);
}
