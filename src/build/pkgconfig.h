/* Cached answers of pkg-config. A zeroed cache is empty. */
#ifndef BUILD_PKGCONFIG_H
#define BUILD_PKGCONFIG_H

#include "util/intern.h"

struct pkgconfig {
	struct intern packages;
	str_vec answers;
};

/* The output of "pkg-config --cflags", or NULL if there is no such package. */
const char *pkgconfig_cflags(struct pkgconfig *cache, const char *package);

/* The flags of an installed package that offers this header, or NULL. */
const char *pkgconfig_for_header(struct pkgconfig *cache, const char *header);

void pkgconfig_release(struct pkgconfig *cache);

#endif
