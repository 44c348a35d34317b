#include "report/lines.h"

#include <ctype.h>
#include <string.h>

static struct line_list split(struct arena *arena, const char *text, size_t size)
{
	VEC(struct line) lines = { 0 };

	for (size_t at = 0; at < size;) {
		const char *newline = memchr(text + at, '\n', size - at);
		const size_t length = newline ? (size_t)(newline - text) - at : size - at;

		vec_push(&lines, (struct line){ text + at, length, !newline });
		at += length + 1;
	}

	const struct line_list list = { arena_copy(arena, lines.at, lines.nr, sizeof(*lines.at)),
					lines.nr };

	vec_release(&lines);
	return list;
}

static struct line_list load(struct line_cache *cache, enum side side, const char *path)
{
	const struct report *report = cache->report;
	const struct file_change *changed = change_find(report->change, side, path);
	size_t size = changed ? changed->size[side] : 0;
	const char *text =
		changed ? changed->text[side] : report->read(report->change, side, path, &size);

	vec_each(file, &report->result->generated)
		if (!text && !strcmp(file->path, path))
			return split(&cache->arena, file->text, file->size);
	return split(&cache->arena, text, text ? size : 0);
}

struct line_list lines_of_file(struct line_cache *cache, enum side side, const char *path)
{
	if (!path)
		return (struct line_list){ 0 };

	const uint32_t id = intern_add_string(&cache->paths[side], path);

	if (id > cache->files[side].nr)
		vec_push(&cache->files[side], load(cache, side, path));
	return cache->files[side].at[id - 1];
}

struct line line_at(struct line_list list, uint32_t number)
{
	return number && number <= list.nr ? list.at[number - 1] : (struct line){ .text = "" };
}

struct line line_trimmed(struct line_cache *cache, enum side side, const char *path,
			 uint32_t number)
{
	struct line line = line_at(lines_of_file(cache, side, path), number);

	for (; line.size && isspace((unsigned char)*line.text); line.size--)
		line.text++;
	while (line.size && isspace((unsigned char)line.text[line.size - 1]))
		line.size--;
	return line;
}

void line_cache_release(struct line_cache *cache)
{
	for (enum side side = OLD; side < NR_SIDES; side++) {
		intern_release(&cache->paths[side]);
		vec_release(&cache->files[side]);
	}
	arena_release(&cache->arena);
}
