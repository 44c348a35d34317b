/* The functions that the interpreter has built in. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
	char text[32] = "one, two", small[4], *end;
	unsigned classes = 0;

	assert(argc == 1 && argv[0]);
	for (int c = EOF; c < 256; c++)
		classes = classes * 31 + !!isalpha(c) + 2 * !!isspace(c) + 4 * !!(ispunct)(c) +
			  8 * !!isxdigit(c) + 16 * !!iscntrl(c) + 32 * !!isgraph(c) + toupper(c);
	printf("%u [%5d|%-5d|%05x|%+.2f|%.*s|%c|%%|%hhd|%llu|%e]\n", classes, 42, 42, 255, 2.345, 2,
	       text, 'c', 200, 1ULL << 63, 1234.5);
	printf("%d ", snprintf(small, sizeof(small), "%s", text));
	strncat(strcat(text, ",,three"), " four", 2);
	printf("%s %zu %s %s %s\n", small, strlen(text), strchr(text, 't'), strrchr(text, 't'),
	       strstr(text, ",,"));
	printf("%d %d %d %zu %zu\n", strcmp(text, small) > 0, strncmp(text, small, 3),
	       memcmp(text, "onf", 3) < 0, strspn(text, "eno"), strcspn(text, "w"));
	memmove(text + 1, text, 3);
	for (char *word = strtok(text, ", "); word; word = strtok(NULL, ", "))
		puts(word);
	printf("%ld ", strtol(" -0x1fz", &end, 0));
	printf("%s %g %d ", end, strtod("2.5e1", NULL), atoi("12a"));
	strtoul("99999999999999999999", NULL, 10);
	printf("%d\n", errno == ERANGE);
	end = strdup("copy");
	strncpy(end, "a", 3);
	fwrite(end + 3, 1, 1, stdout);
	free(end);
	while (fgets(small, sizeof(small), stdin))
		fprintf(stderr, "<%s>", small);
	return getchar() == EOF && feof(stdin) ? 3 : 4;
}
