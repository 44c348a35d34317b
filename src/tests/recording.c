#include "tests/recording.h"

#include "util/path.h"
#include "util/str.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAGIC "git-cia recording "
#define FORMAT_VERSION "1"
#define HEX_DIGITS "0123456789abcdef"

enum {
	HASH_DIGITS = 16,
	SEAL_SIZE = sizeof("end ") - 1 + HASH_DIGITS + 1,
	MOST_DIGITS = 9,
};

static const char *const quality_names[NR_COVERAGE_QUALITIES] = { "exact", "rough", "partial" };

/* FNV-1a, which version 1 of the format prescribes. */
uint64_t recording_hash(const char *bytes, size_t size)
{
	uint64_t hash = 0xcbf29ce484222325u;

	for (size_t i = 0; i < size; i++)
		hash = (hash ^ (unsigned char)bytes[i]) * 0x100000001b3u;
	return hash;
}

static int compare_ranges(const void *left, const void *right)
{
	const struct line_range *a = left, *b = right;

	if (a->file != b->file)
		return a->file < b->file ? -1 : 1;
	return (a->first > b->first) - (a->first < b->first);
}

void lines_sort(line_set *lines)
{
	uint32_t nr = 0;

	vec_sort(lines, compare_ranges);
	vec_each(range, lines) {
		struct line_range *before = nr ? &lines->at[nr - 1] : NULL;

		if (before && before->file == range->file && range->first <= before->last + 1)
			before->last = MAX(before->last, range->last);
		else
			lines->at[nr++] = *range;
	}
	lines->nr = nr;
}

bool lines_meet(const line_set *lines, struct line_range range)
{
	uint32_t low = 0, high = lines->nr;

	while (low < high) {
		const uint32_t middle = low + (high - low) / 2;
		const struct line_range *at = &lines->at[middle];

		if (at->file < range.file || (at->file == range.file && at->last < range.first))
			low = middle + 1;
		else
			high = middle;
	}
	return low < lines->nr && lines->at[low].file == range.file &&
	       lines->at[low].first <= range.last;
}

struct take *recording_take(struct recording *recording, const char *commit)
{
	vec_each(take, &recording->takes)
		if (equals(take->commit, commit))
			return take;
	vec_push(&recording->takes, (struct take){ 0 });
	snprintf(vec_last(&recording->takes).commit, OBJECT_ID_SIZE, "%s", commit);
	return &vec_last(&recording->takes);
}

struct parser {
	struct recording *recording;
	struct take *take;
	struct intern names;
	char *at; /* in the current line */
};

static bool skip(struct parser *parser, const char *prefix)
{
	if (!starts_with(parser->at, prefix))
		return false;
	parser->at += strlen(prefix);
	return true;
}

static bool parse_number(struct parser *parser, uint32_t *out)
{
	const size_t digits = strspn(parser->at, "0123456789");

	if (!digits || digits > MOST_DIGITS)
		return false;
	*out = (uint32_t)strtoul(parser->at, &parser->at, 10);
	return true;
}

/* Undoes the escapes in the rest of the line. Returns NULL if one is wrong. */
static const char *parse_name(struct parser *parser)
{
	char *to = parser->at;

	for (const char *from = parser->at; *from; from++) {
		*to++ = *from;
		if (*from != '%')
			continue;
		if (strspn(from + 1, HEX_DIGITS) < 2 || starts_with(from, "%00"))
			return NULL;
		to[-1] = (char)strtoul((const char[]){ from[1], from[2], '\0' }, NULL, 16);
		from += 2;
	}
	*to = '\0';
	return to == parser->at ? NULL : parser->at;
}

/* "<first>[-<last>],... <path>" */
static bool parse_lines(struct parser *parser, line_set *out)
{
	const uint32_t before = out->nr;
	const char *path;

	do {
		struct line_range range = { 0 };

		if (!parse_number(parser, &range.first))
			return false;
		range.last = range.first;
		if (skip(parser, "-") &&
		    (!parse_number(parser, &range.last) || range.last < range.first))
			return false;
		vec_push(out, range);
	} while (skip(parser, ","));
	if (!skip(parser, " ") || !(path = parse_name(parser)))
		return false;

	const uint32_t file = intern_add_string(&parser->recording->paths, path);

	for (uint32_t i = before; i < out->nr; i++)
		out->at[i].file = file;
	return true;
}

/* "<quality> <milliseconds> <hash> <name>" */
static bool parse_job(struct parser *parser)
{
	struct recorded_job job = { 0 };
	const uint32_t nr_names = parser->names.items.nr;
	uint32_t ms;

	while (job.quality < NR_COVERAGE_QUALITIES && !skip(parser, quality_names[job.quality]))
		job.quality++;
	if (job.quality == NR_COVERAGE_QUALITIES || !skip(parser, " ") ||
	    !parse_number(parser, &ms) || !skip(parser, " ") ||
	    strspn(parser->at, HEX_DIGITS) != HASH_DIGITS)
		return false;
	job.ms = ms;
	job.definition = strtoull(parser->at, &parser->at, 16);
	if (!skip(parser, " ") || !(job.name = parse_name(parser)) ||
	    intern_add_string(&parser->names, job.name) <= nr_names)
		return false;
	vec_push(&parser->take->jobs, job);
	return true;
}

static bool parse_line(struct parser *parser)
{
	if (skip(parser, "commit ")) {
		const size_t digits = strspn(parser->at, HEX_DIGITS);

		if (parser->at[digits] || (digits != 40 && digits != 64))
			return false;
		parser->take = recording_take(parser->recording, parser->at);
		return true;
	}
	if (!parser->take)
		return false;
	if (skip(parser, "counted "))
		return parse_lines(parser, &parser->take->counted);
	if (skip(parser, "test "))
		return parse_job(parser);
	return parser->take->jobs.nr && skip(parser, "ran ") &&
	       parse_lines(parser, &vec_last(&parser->take->jobs).ran);
}

static bool is_sealed(const char *bytes, size_t size)
{
	char seal[SEAL_SIZE + 1];

	if (size <= SEAL_SIZE || bytes[size - SEAL_SIZE - 1] != '\n' || memchr(bytes, '\0', size))
		return false;
	snprintf(seal, sizeof(seal), "end %016" PRIx64 "\n",
		 recording_hash(bytes, size - SEAL_SIZE));
	return !memcmp(seal, bytes + size - SEAL_SIZE, SEAL_SIZE);
}

int recording_parse(struct recording *out, const char *bytes, size_t size, struct error *err)
{
	struct parser parser = { .recording = out };
	const size_t magic = strlen(MAGIC);
	uint32_t number = 1;
	bool is_right = true;

	if (size < magic || memcmp(bytes, MAGIC, magic))
		return error_set(err, "it is not a recording");
	if (size < magic + 2 || memcmp(bytes + magic, FORMAT_VERSION "\n", 2))
		return error_set(err, "it has a format that this version does not know");
	if (!is_sealed(bytes, size))
		return error_set(err, "it was cut short or altered");

	char *rest = arena_strndup(&out->arena, bytes + magic + 2, size - magic - 2 - SEAL_SIZE);

	for (; is_right && *rest; number++) {
		parser.at = strsep(&rest, "\n");
		is_right = parse_line(&parser);
	}
	intern_release(&parser.names);
	vec_each(take, &out->takes) {
		lines_sort(&take->counted);
		vec_each(job, &take->jobs)
			lines_sort(&job->ran);
	}
	return is_right ? 0 : error_set(err, "line %u makes no sense", number);
}

int recording_read(struct recording *out, const char *path, struct error *err)
{
	struct buffer text = { 0 };
	int status = 1;

	if (buffer_read_file(&text, path))
		status = errno == ENOENT ? 0 : error_set(err, "%s", strerror(errno));
	else if (recording_parse(out, buffer_string(&text), text.size, err))
		status = -1;
	buffer_release(&text);
	return status;
}

static void add_name(struct buffer *out, const char *name)
{
	buffer_add_char(out, ' ');
	for (; *name; name++) {
		if ((unsigned char)*name < ' ' || *name == '%')
			buffer_printf(out, "%%%02x", (unsigned char)*name);
		else
			buffer_add_char(out, *name);
	}
	buffer_add_char(out, '\n');
}

static void add_lines(struct buffer *out, const struct recording *recording, const char *word,
		      const line_set *lines)
{
	for (uint32_t i = 0; i < lines->nr; i++) {
		const struct line_range *range = &lines->at[i];

		if (!i || range[-1].file != range->file)
			buffer_printf(out, "%s %u", word, range->first);
		else
			buffer_printf(out, ",%u", range->first);
		if (range->last > range->first)
			buffer_printf(out, "-%u", range->last);
		if (i + 1 == lines->nr || range[1].file != range->file)
			add_name(out, intern_bytes(&recording->paths, range->file));
	}
}

void recording_seal(struct buffer *text)
{
	buffer_printf(text, "end %016" PRIx64 "\n", recording_hash(text->bytes, text->size));
}

void recording_format(struct buffer *out, const struct recording *recording)
{
	buffer_add_string(out, MAGIC FORMAT_VERSION "\n");
	vec_each(take, &recording->takes) {
		if (!take->jobs.nr)
			continue;
		buffer_printf(out, "commit %s\n", take->commit);
		add_lines(out, recording, "counted", &take->counted);
		vec_each(job, &take->jobs) {
			buffer_printf(out, "test %s %" PRId64 " %016" PRIx64,
				      quality_names[job->quality], MIN(job->ms, 999999999),
				      job->definition);
			add_name(out, job->name);
			add_lines(out, recording, "ran", &job->ran);
		}
	}
	recording_seal(out);
}

static void make_folders(char *path)
{
	for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		mkdir(path, 0777);
		*slash = '/';
	}
}

static int write_and_close(int fd, const struct buffer *text)
{
	FILE *file = fdopen(fd, "w");

	if (!file)
		return close(fd), -1;

	const bool failed =
		fwrite(text->bytes, 1, text->size, file) != text->size || fflush(file) || fsync(fd);
	const int cause = errno;

	if (fclose(file))
		return -1;
	errno = cause;
	return failed ? -1 : 0;
}

int recording_write(const struct recording *recording, const char *path, struct error *err)
{
	struct buffer text = { 0 }, draft = { 0 };
	int status = 0;

	recording_format(&text, recording);
	buffer_printf(&draft, "%s.%ld.tmp", path, (long)getpid());
	make_folders(draft.bytes);
	unlink(draft.bytes);

	const int fd = open(draft.bytes, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

	if (fd < 0 || write_and_close(fd, &text) || rename(draft.bytes, path)) {
		status = error_set(err, "cannot write '%s': %s", path, strerror(errno));
		unlink(draft.bytes);
	}
	buffer_release(&text);
	buffer_release(&draft);
	return status;
}

static void copy_lines(line_set *to, struct recording *recording, const line_set *from,
		       const struct recording *older)
{
	vec_each(range, from)
		vec_push(to, (struct line_range){
				     intern_add_string(&recording->paths,
						       intern_bytes(&older->paths, range->file)),
				     range->first, range->last });
	lines_sort(to);
}

void recording_merge(struct recording *recording, const struct recording *older)
{
	struct intern names = { 0 };

	vec_each(take, &recording->takes)
		vec_each(job, &take->jobs)
			intern_add_string(&names, job->name);
	vec_each(from, &older->takes) {
		struct take *to = recording_take(recording, from->commit);

		copy_lines(&to->counted, recording, &from->counted, older);
		vec_each(job, &from->jobs) {
			struct recorded_job copy = *job;

			if (intern_find_string(&names, job->name))
				continue;
			copy.name = arena_strdup(&recording->arena, job->name);
			copy.ran = (line_set){ 0 };
			copy_lines(&copy.ran, recording, &job->ran, older);
			vec_push(&to->jobs, copy);
		}
	}
	intern_release(&names);
}

const char *recording_path(struct arena *arena, const struct repo *repo,
			   const struct config *config)
{
	struct stat file;

	if (!config->recording || !*config->recording)
		return path_join(arena, repo->common_dir, "cia/recording");

	const char *path =
		path_join(arena, repo->top ? repo->top : repo->common_dir, config->recording);

	if (ends_with(config->recording, "/") || (!stat(path, &file) && S_ISDIR(file.st_mode)))
		return path_join(arena, path, "recording");
	return path;
}

void recording_release(struct recording *recording)
{
	vec_each(take, &recording->takes) {
		vec_each(job, &take->jobs)
			vec_release(&job->ran);
		vec_release(&take->jobs);
		vec_release(&take->counted);
	}
	vec_release(&recording->takes);
	intern_release(&recording->paths);
	arena_release(&recording->arena);
}
