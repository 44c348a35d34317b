/*
 * The file is FORMAT, a checksum of the rest, and the entries. An entry is a run of strings, each
 * with its NUL: the id; for each mention its tag joined to its macro, and its name; an empty one.
 */
#include "scan/memo.h"

#include "util/hash.h"
#include "util/path.h"
#include "util/str.h"
#include "util/write.h"

#define FILE_NAME "includes"
/* Raise the number whenever scan_mentions() learns something. */
#define FORMAT "git-cia " CIA_VERSION " includes 2\n"
#define HEADER_SIZE (sizeof(FORMAT) - 1 + sizeof(uint64_t))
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

/* Returns NULL if it is malformed. The byte before "end" is a NUL. */
static const char *skip_entry(const char *at, const char *end)
{
	for (at = next_string(at); at < end && *at; at = next_string(at))
		if (!strchr(tags, *at) || (at = next_string(at)) == end)
			return NULL;
	return at < end ? at + 1 : NULL;
}

static void add_entry(struct memo *memo, struct memo_entry entry)
{
	if (intern_add_string(&memo->ids, entry.bytes) > memo->entries.nr)
		vec_push(&memo->entries, entry);
}

void memo_parse(struct memo *memo, const char *bytes, size_t size)
{
	const char *end = bytes + size;

	if (!size || end[-1])
		return;
	for (const char *at = bytes, *next; at < end && (next = skip_entry(at, end)); at = next)
		add_entry(memo, (struct memo_entry){ at, (size_t)(next - at), false });
}

static void add_header(struct buffer *out, const char *body, size_t size)
{
	const uint64_t checksum = hash_bytes(body, size);

	buffer_add_string(out, FORMAT);
	buffer_add(out, &checksum, sizeof(checksum));
}

void memo_open(struct memo *memo, const char *folder)
{
	const struct buffer *stored = &memo->stored;
	struct buffer header = { 0 };

	memo->path = path_join(&memo->ids.arena, folder, FILE_NAME);
	if (buffer_read_file(&memo->stored, memo->path) || stored->size < HEADER_SIZE)
		return;
	add_header(&header, stored->bytes + HEADER_SIZE, stored->size - HEADER_SIZE);
	if (!memcmp(header.bytes, stored->bytes, HEADER_SIZE))
		memo_parse(memo, stored->bytes + HEADER_SIZE, stored->size - HEADER_SIZE);
	buffer_release(&header);
}

bool memo_recall(mention_vec *out, struct memo *memo, const char *id)
{
	const uint32_t number = intern_find_string(&memo->ids, id);

	if (!number)
		return false;

	struct memo_entry *entry = &memo->entries.at[number - 1];

	entry->is_used = true;
	for (const char *at = next_string(entry->bytes); *at; at = next_string(next_string(at))) {
		const ptrdiff_t tag = strchr(tags, *at) - tags;
		const enum mention_kind kind = (enum mention_kind)(tag % NR_KINDS);

		vec_push(out, (struct mention){
				      .kind = kind,
				      .name = kind == MENTION_ANYTHING ? NULL : next_string(at),
				      .macro = tag < NR_KINDS ? NULL : at + 1,
			      });
	}
	return true;
}

static void add_string(struct buffer *out, const char *text)
{
	buffer_add_string(out, text ? text : "");
	buffer_add_char(out, '\0');
}

void memo_add(struct memo *memo, const char *id, const mention_vec *mentions)
{
	struct buffer entry = { 0 };

	add_string(&entry, id);
	vec_each(mention, mentions) {
		buffer_add_char(&entry, tags[mention->kind + (mention->macro ? NR_KINDS : 0)]);
		add_string(&entry, mention->macro);
		add_string(&entry, mention->name);
	}
	add_string(&entry, NULL);
	add_entry(memo,
		  (struct memo_entry){ arena_copy(&memo->ids.arena, entry.bytes, entry.size, 1),
				       entry.size, true });
	memo->nr_fresh++;
	buffer_release(&entry);
}

void memo_save(struct memo *memo)
{
	struct buffer body = { 0 }, file = { 0 };

	if (!memo->path || memo->nr_fresh < FRESH_ENTRIES_WORTH_SAVING)
		return;
	vec_each(entry, &memo->entries)
		if (entry->is_used)
			buffer_add(&body, entry->bytes, entry->size);

	const size_t limit = 2 * body.size + SPARE_SIZE;

	vec_each(entry, &memo->entries)
		if (!entry->is_used && body.size + entry->size <= limit)
			buffer_add(&body, entry->bytes, entry->size);
	add_header(&file, body.bytes, body.size);
	buffer_add(&file, body.bytes, body.size);
	replace_file(memo->path, file.bytes, file.size);
	memo->nr_fresh = 0;
	buffer_release(&body);
	buffer_release(&file);
}

void memo_release(struct memo *memo)
{
	buffer_release(&memo->stored);
	vec_release(&memo->entries);
	intern_release(&memo->ids);
}
