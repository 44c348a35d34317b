#include "util/str.h"

bool has_word(const char *list, const char *word)
{
	const size_t length = strlen(word);

	if (!length || strchr(word, ' '))
		return false;
	for (const char *at = list; (at = strstr(at, word)); at++)
		if ((at == list || at[-1] == ' ') && (!at[length] || at[length] == ' '))
			return true;
	return false;
}

bool str_vec_has(const str_vec *vec, const char *text)
{
	vec_each(item, vec)
		if (equals(*item, text))
			return true;
	return false;
}

void str_vec_add(str_vec *vec, const char *text)
{
	if (!str_vec_has(vec, text))
		vec_push(vec, text);
}

void str_vec_append(str_vec *vec, const str_vec *more)
{
	vec_each(item, more)
		vec_push(vec, *item);
}
