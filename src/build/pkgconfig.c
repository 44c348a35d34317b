#include "build/pkgconfig.h"

#include "util/process.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>

#define QUERIES_LIMIT 64

/* Libraries whose headers need flags. A name that ends in a slash is a folder of headers. */
static const struct {
	const char *header, *package;
} known_headers[] = {
	{ "SDL.h", "sdl2" },
	{ "SDL.h", "sdl" },
	{ "SDL_image.h", "SDL2_image" },
	{ "SDL_mixer.h", "SDL2_mixer" },
	{ "SDL_ttf.h", "SDL2_ttf" },
	{ "X11/Xft/", "xft" },
	{ "cairo.h", "cairo" },
	{ "curses.h", "ncursesw" },
	{ "dbus/", "dbus-1" },
	{ "ft2build.h", "freetype2" },
	{ "fuse.h", "fuse3" },
	{ "fuse.h", "fuse" },
	{ "gio/", "gio-2.0" },
	{ "glib-object.h", "gobject-2.0" },
	{ "glib.h", "glib-2.0" },
	{ "glib/", "glib-2.0" },
	{ "gst/", "gstreamer-1.0" },
	{ "gtk/", "gtk+-3.0" },
	{ "gtk/", "gtk4" },
	{ "hb.h", "harfbuzz" },
	{ "json.h", "json-c" },
	{ "lauxlib.h", "lua" },
	{ "libpq-fe.h", "libpq" },
	{ "libusb.h", "libusb-1.0" },
	{ "libxml/", "libxml-2.0" },
	{ "lua.h", "lua" },
	{ "mysql.h", "mysqlclient" },
	{ "ncurses.h", "ncursesw" },
	{ "ncursesw/", "ncursesw" },
	{ "netlink/", "libnl-3.0" },
	{ "pango/", "pango" },
	{ "pixman.h", "pixman-1" },
	{ "Python.h", "python3" },
	{ "xf86drm.h", "libdrm" },
};

/* Any other text could be an option, or a .pc file of the repository. */
static bool is_package_name(const char *name)
{
	for (const char *at = name; *at; at++)
		if (!isalnum((unsigned char)*at) && (at == name || !strchr("+-._", *at)))
			return false;
	return *name && !ends_with(name, ".pc");
}

const char *pkgconfig_cflags(struct pkgconfig *cache, const char *package)
{
	const uint32_t number = intern_find_string(&cache->packages, package);
	const char *const args[] = { "pkg-config", "--cflags", package, NULL };
	const struct process_spec spec = { .args = args };
	struct buffer out = { 0 };
	const char *answer = NULL;

	if (number)
		return cache->answers.at[number - 1];
	if (!is_package_name(package) || cache->answers.nr >= QUERIES_LIMIT)
		return NULL;
	if (!process_run(&spec, &out, NULL))
		answer = trimmed(&cache->packages.arena, buffer_string(&out), out.size);
	intern_add_string(&cache->packages, package);
	vec_push(&cache->answers, answer);
	buffer_release(&out);
	return answer;
}

const char *pkgconfig_for_header(struct pkgconfig *cache, const char *header)
{
	const char *flags = NULL;

	for (size_t i = 0; !flags && i < ARRAY_SIZE(known_headers); i++) {
		const char *known = known_headers[i].header;

		if (ends_with(known, "/") ? starts_with(header, known) : equals(header, known))
			flags = pkgconfig_cflags(cache, known_headers[i].package);
	}
	return flags;
}

void pkgconfig_release(struct pkgconfig *cache)
{
	intern_release(&cache->packages);
	vec_release(&cache->answers);
}
