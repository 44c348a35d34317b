/* The files in git's hook folder. */
#ifndef CMD_HOOKFILES_H
#define CMD_HOOKFILES_H

#include "config/config.h"

bool hook_is_installed(const struct repo *repo, enum hook hook);

#endif
