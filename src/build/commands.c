#include "build/commands.h"

#include "util/buffer.h"
#include "util/hash.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <inttypes.h>

enum {
	RESPONSE_DEPTH_LIMIT = 4
};

void invocations_add(invocation_vec *out, const char *folder, const char *file, str_vec words,
		     struct arena *arena)
{
	if (ends_with(file, ".c") && words.nr)
		vec_push(out, (struct invocation){ folder, path_join(arena, folder, file), words });
	else
		vec_release(&words);
}

void invocations_release(invocation_vec *invocations)
{
	vec_each(invocation, invocations)
		vec_release(&invocation->words);
	vec_release(invocations);
}

const char *invocations_root(const invocation_vec *invocations, const char *top,
			     const struct snapshot *snapshot, struct arena *arena)
{
	struct intern roots = { 0 };
	id_vec votes = { 0 };
	uint32_t best = intern_add_string(&roots, top);

	vec_push(&votes, 0);
	vec_each(entry, invocations)
		for (const char *slash = entry->file; (slash = strchr(slash, '/')); slash++) {
			if (!snapshot_find(snapshot, slash + 1))
				continue;

			const uint32_t root = intern_add(&roots, entry->file,
							 (size_t)MAX(slash - entry->file, 1));

			if (root > votes.nr)
				vec_push(&votes, 0);
			votes.at[root - 1]++;
		}
	for (uint32_t root = 1; root <= votes.nr; root++)
		if (votes.at[root - 1] > votes.at[best - 1])
			best = root;
	top = arena_strdup(arena, intern_bytes(&roots, best));
	vec_release(&votes);
	intern_release(&roots);
	return top;
}

const char *command_compiler(const str_vec *words)
{
	vec_each(word, words)
		if (**word != '-' && !strchr(*word, '=') &&
		    !has_word("ccache sccache distcc icecc env time", path_basename(*word)))
			return *word;
	return "cc";
}

/* A response file that cannot be read stays as "@file", which the filter marks as unknown. */
static void expand_responses(str_vec *out, const str_vec *words, const char *folder, unsigned depth,
			     struct arena *arena)
{
	vec_each(word, words) {
		struct buffer text = { 0 };
		str_vec inner = { 0 };

		if (**word != '@' || !depth ||
		    buffer_read_file(&text, path_join(arena, folder, *word + 1))) {
			vec_push(out, *word);
		} else {
			split_shell_words(&inner, buffer_string(&text), arena);
			expand_responses(out, &inner, folder, depth - 1, arena);
		}
		vec_release(&inner);
		buffer_release(&text);
	}
}

/* Identifies a target by the folder of its objects, such as "CMakeFiles/app.dir" or "app.p". */
static const char *find_target(const struct invocation *invocation, const str_vec *words,
			       struct arena *arena)
{
	for (uint32_t i = 1; i < words->nr; i++) {
		const char *object = equals(words->at[i - 1], "-o") ? words->at[i] : "";
		const char *end =
			strstr(object, ".dir/") ? strstr(object, ".dir/") : strstr(object, ".p/");
		const char *target =
			end ? path_join(arena, invocation->folder,
					arena_strndup(arena, object, (size_t)(end - object)))
			    : NULL;

		if (target)
			return arena_printf(arena, "%" PRIx64, hash_string(target));
	}
	return NULL;
}

const char *targets_join(struct arena *arena, const char *a, const char *b)
{
	return a && b ? arena_printf(arena, "%s %s", a, b) : NULL;
}

static void add_command(struct commands *commands, const char *path, struct command command,
			const struct snapshot *snapshot)
{
	const uint32_t number = intern_add_string(&commands->paths, path);

	if (number > commands->lists.nr) {
		vec_push(&commands->lists, (command_vec){ 0 });
		commands->nr_own += !!snapshot_find(snapshot, path);
	}
	vec_each(known, &commands->lists.at[number - 1]) {
		if (equals(known->compiler, command.compiler) &&
		    flags_equal(&known->flags, &command.flags)) {
			known->targets =
				targets_join(&commands->arena, known->targets, command.targets);
			vec_release(&command.flags);
			return;
		}
	}
	vec_push(&commands->lists.at[number - 1], command);
}

void commands_fill(struct commands *commands, const invocation_vec *invocations,
		   struct flag_base base, bool is_trusted)
{
	struct arena *arena = &commands->arena;
	str_vec words = { 0 };

	vec_each(invocation, invocations) {
		const char *path = flag_base_locate(&base, invocation->file, arena);
		struct command command = { .compiler = command_compiler(&invocation->words) };

		if (!path)
			continue;
		command.compiler = strchr(command.compiler, '/')
					   ? path_join(arena, invocation->folder, command.compiler)
					   : arena_strdup(arena, command.compiler);
		words.nr = 0;
		expand_responses(&words, &invocation->words, invocation->folder,
				 is_trusted ? RESPONSE_DEPTH_LIMIT : 0, arena);
		base.folder = invocation->folder;
		flags_filter(&command.flags, &words, &base, arena);
		command.targets = find_target(invocation, &words, arena);
		add_command(commands, path, command, base.snapshot);
	}
	vec_release(&words);
}

const command_vec *commands_find(const struct commands *commands, const char *path)
{
	const uint32_t number = intern_find_string(&commands->paths, path);

	return number ? &commands->lists.at[number - 1] : NULL;
}

const char *commands_neighbour(const struct commands *commands, const char *path)
{
	const char *best = NULL;
	size_t most = 0;

	vec_each(item, &commands->paths.items) {
		const char *listed = item->bytes;
		const size_t shared = path_shared_length(listed, path);
		const size_t score = 2 * shared + !strchr(listed + shared, '/');

		if (!best || score > most) {
			best = listed;
			most = score;
		}
	}
	return best;
}

void commands_release(struct commands *commands)
{
	vec_each(list, &commands->lists) {
		vec_each(command, list)
			vec_release(&command->flags);
		vec_release(list);
	}
	vec_release(&commands->lists);
	intern_release(&commands->paths);
	arena_release(&commands->arena);
	*commands = (struct commands){ 0 };
}
