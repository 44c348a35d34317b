#include "scan/vocabulary.h"

#include "util/hash.h"
#include "util/words.h"

enum {
	NR_RECENT = 4096, /* hashes that are remembered, so that few repeats need sorting */
};

struct scanner {
	id_vec *hashes;
	uint32_t recent[NR_RECENT];
};

static uint32_t hash_word(const char *word, size_t length, enum word_role role)
{
	return (uint32_t)hash_mix(hash_bytes(word, length), role) | 1;
}

uint32_t vocabulary_hash(const char *name, enum word_role role)
{
	return hash_word(name, strlen(name), role);
}

/* Hashes are spread evenly, so the search starts at the interpolated index. */
bool vocabulary_has(const struct vocabulary *vocabulary, uint32_t hash)
{
	uint32_t at = (uint32_t)((uint64_t)hash * vocabulary->nr >> 32);

	while (at && vocabulary->hashes[at] > hash)
		at--;
	while (at < vocabulary->nr && vocabulary->hashes[at] < hash)
		at++;
	return at < vocabulary->nr && vocabulary->hashes[at] == hash;
}

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static void add_word(struct scanner *scanner, uint32_t hash)
{
	uint32_t *recent = &scanner->recent[(hash >> 1) % NR_RECENT];

	if (*recent != hash)
		vec_push(scanner->hashes, hash);
	*recent = hash;
}

static const char *after_literal(const char *at)
{
	const char quote = *at++;

	for (; *at && *at != quote && *at != '\n'; at++)
		at += *at == '\\' && at[1];
	return at + (*at == quote);
}

/* The arms of an #if may each open a brace, so a "}" in the first column resets the depth. */
uint32_t vocabulary_scan(id_vec *hashes, const char *code)
{
	struct scanner scanner = { .hashes = hashes };
	uint32_t length = 0, depth = 0;
	bool in_directive = false;

	for (const char *at = code, *word; *(word = at);) {
		while (is_word_byte(*at))
			at++;
		if (at == word) {
			if (*at == '#')
				in_directive = true;
			else if (*at == '\\' && at[1])
				at += 1 + (at[1] == '\r' && at[2]);
			else if (*at == '\n')
				in_directive = false;
			else if (*at == '{' && !in_directive)
				depth++;
			else if (*at == '}' && !in_directive && depth)
				depth = at[-1] == '\n' ? 0 : depth - 1;
			at = *word == '"' || *word == '\'' ? after_literal(word) : at + 1;
		} else if (!is_digit(*word)) {
			length++;
			add_word(&scanner, hash_word(word, (size_t)(at - word), WORD_SPELLED));
			if (in_directive)
				add_word(&scanner,
					 hash_word(word, (size_t)(at - word), WORD_IN_DIRECTIVE));
			else if (!depth && at[strspn(at, " \t\r\n)")] == '(')
				add_word(&scanner,
					 hash_word(word, (size_t)(at - word), WORD_DECLARED));
		}
	}
	id_vec_sort(hashes);
	return length;
}
