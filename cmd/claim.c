#include "claim.h"

#include "repo/git.h"

#include <errno.h>
#include <regex.h>
#include <string.h>

/* Such as "parser: ", "net/tcp, tls: " and "[parser] ". */
#define PREFIXES "^(\\[[^]]*\\] *|[^ :]+(, ?[^ :]+)*: +)*"
#define NFC "NFCI?"
#define NO_CHANGE \
	"no (intended |intentional )?((functional|behaviou?r(al)?) changes?|changes? (in|of|to) " \
	"(behaviou?r|functionality))"

enum part {
	SUBJECT,
	ANY_LINE,
	WHOLE, /* as one line */
};

/*
 * A claim starts the subject or stands by itself. "The NFC reader" is not a claim, nor is "no
 * functional change except".
 */
static const struct {
	enum part part;
	const char *pattern;
} usual_claims[] = {
	{ SUBJECT, PREFIXES "refactor(s|ed|ing)?\\b" },
	{ SUBJECT, PREFIXES NFC ":" },
	{ ANY_LINE, "[[(]" NFC "[])]" },
	{ ANY_LINE, "(^|[.,;:-] +)" NFC "(\\.? *$|\\. )" },
	{ ANY_LINE, "(^|[.,;:-] +)" NO_CHANGE "( intended| expected)? *$" },
	{ WHOLE,
	  NO_CHANGE "( (is|are))?( (intended|expected))?( here| in this [a-z]+)? *([]).;]|$)" },
	{ WHOLE, NO_CHANGE ", (just|only) " },
};

static char comment_character(void)
{
	struct buffer setting = { 0 };
	struct error ignored;
	char comment = '#';

	if (!git_run(&setting, GIT_ARGS("config", "core.commentChar"), &ignored) &&
	    setting.size == 2)
		comment = *setting.bytes;
	buffer_release(&setting);
	return comment;
}

/* Appends the lines that are neither empty nor git's comments. */
static int read_message(struct buffer *out, const char *path, struct error *err)
{
	struct buffer text = { 0 };

	if (buffer_read_file(&text, path)) {
		error_set(err, "cannot read '%s': %s", path, strerror(errno));
		buffer_release(&text);
		return -1;
	}

	const char comment = comment_character();

	for (char *rest = text.bytes, *line; (line = strsep(&rest, "\n"));) {
		/* Below the scissors is the diff of "commit --verbose". */
		if (*line == comment && strstr(line, "- >8 -"))
			break;
		if (*line && *line != comment)
			buffer_printf(out, "%s%s", out->size ? "\n" : "", line);
	}
	buffer_release(&text);
	return 0;
}

static int matches(const struct buffer *message, enum part part, const char *pattern,
		   struct error *err)
{
	regex_t regex;

	if (regcomp(&regex, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB | REG_NEWLINE))
		return error_set(err, "bad pattern '%s'", pattern);

	struct arena arena = { 0 };
	char *text = arena_strdup(&arena, buffer_string(message));

	for (char *end = text; part != ANY_LINE && (end = strchr(end, '\n'));)
		*end = part == SUBJECT ? '\0' : ' ';

	const bool is_match = !regexec(&regex, text, 0, NULL, 0);

	regfree(&regex);
	arena_release(&arena);
	return is_match;
}

int message_claims_refactoring(const char *path, const str_vec *patterns, struct error *err)
{
	struct buffer message = { 0 };
	int claims = read_message(&message, path, err);

	for (uint32_t i = 0; !claims && patterns && i < patterns->nr; i++)
		claims = matches(&message, WHOLE, patterns->at[i], err);
	for (size_t i = 0; !claims && !patterns && i < ARRAY_SIZE(usual_claims); i++)
		claims = matches(&message, usual_claims[i].part, usual_claims[i].pattern, err);
	buffer_release(&message);
	return claims;
}
