#include "frontend/libclang.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

struct libclang cx;

static pthread_t preloader;
static bool is_preloading;

static void *open_library(void *unused)
{
	(void)unused;
	return dlopen(LIBCLANG_PATH, RTLD_LAZY | RTLD_LOCAL);
}

void libclang_finish_preload(void)
{
	if (is_preloading)
		pthread_join(preloader, NULL);
	is_preloading = false;
}

void libclang_preload(void)
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	is_preloading = !pthread_create(&preloader, NULL, open_library, NULL);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}

int libclang_load(struct error *err)
{
	static const struct {
		const char *name;
		void **address;
	} functions[] = {
#define FUNCTION(name) { "clang_" #name, (void **)&cx.name },
#include "frontend/libclang-functions.h"
#undef FUNCTION
	};
	static bool is_loaded;

	if (is_loaded)
		return 0;

	libclang_finish_preload();

	void *library = open_library(NULL);

	if (!library)
		return error_set(err, "cannot load libclang: %s", dlerror());
	for (size_t i = 0; i < ARRAY_SIZE(functions); i++) {
		*functions[i].address = dlsym(library, functions[i].name);
		if (!*functions[i].address)
			return error_set(err, "'%s' is too old: it lacks %s()", LIBCLANG_PATH,
					 functions[i].name);
	}
	is_loaded = true;
	return 0;
}

char *libclang_string(struct arena *arena, CXString string)
{
	const char *text = cx.getCString(string);
	char *copy = arena_strdup(arena, text ? text : "");

	cx.disposeString(string);
	return copy;
}
