/* What the C library, POSIX and curses do. The table itself, with its legend, is library.tsv. */
#ifndef PROGRAM_MODELS_H
#define PROGRAM_MODELS_H

#include "config/config.h"

enum model_use {
	USE_VALUE = '-',
	USE_READ = 'r',
	USE_WRITE = 'w',
	USE_MODIFY = 'm',
	USE_READ_DEEP = 'R',
	USE_MODIFY_DEEP = 'M',
	USE_FORMAT = '%',
	USE_LIST = 'v',
	USE_SIZE = 'z',
	USE_FREE = 'f',
	USE_NEW = 'n',
	USE_END = 'p',
	USE_KEEP = 'k',
	USE_ESCAPE = 'e',
	USE_INPUT = 'i',
	USE_OUTPUT = 'o',
	USE_BUFFER = 'b',
	USE_DESCRIPTOR = 'd',
	USE_SHUFFLE = 's',
	USE_CALL = 'c',
	USE_CALL_LATER = 'a',
	USE_CALL_LATER_INSIDE = 'A',
	USE_CALL_AT_EXIT = 'x',
};

enum model_result {
	RESULT_VALUE,
	RESULT_SAME,
	RESULT_INSIDE,
	RESULT_NEW,
	RESULT_RESIZED,
	RESULT_STATE,
	RESULT_KEPT,
	RESULT_OUTSIDE,
	RESULT_MAPPED,
	RESULT_STATUS,
	RESULT_COUNT,
	RESULT_INDEX,
	RESULT_STREAM,
};

enum model_flag {
	MODEL_EFFECT = 1 << 0,
	MODEL_STOPS = 1 << 1,
	MODEL_JUMPS = 1 << 2,
	MODEL_NORETURN = 1 << 3,
	MODEL_SETJMP = 1 << 4,
	MODEL_COPIES = 1 << 5,
	MODEL_SYNCS = 1 << 6,
	MODEL_WAKES = 1 << 7,
	MODEL_PRINTS = 1 << 8,
	MODEL_EXPORTS = 1 << 9,
	MODEL_FAILS = 1 << 10,
	MODEL_REPORTS = 1 << 11,
};

/* The library's hidden state. */
enum model_state {
	STATE_FILES,
	STATE_ERRNO,
	STATE_LOCALE,
	STATE_ENV,
	STATE_RANDOM,
	STATE_TOKEN,
	STATE_TIME, /* the buffers of localtime() and its like */
	STATE_CLOCK,
	STATE_PROCESS,
	STATE_SCREEN,
	STATE_LOG,
	STATE_MESSAGE,
	STATE_HANDLERS, /* which functions run at exit */
	STATE_OUTPUT_ERRNO,
	STATE_DISTANT_ERRNO, /* see memory/errno.c */
	STATE_OWN_ERRNO,     /* what the program last put in errno on purpose */
	NR_STATES
};

struct model {
	const char *uses; /* an enum model_use for each argument; the last one repeats */
	enum model_result result;
	uint32_t result_arg;
	enum model_state own_state; /* the first state in its row of the table */
	unsigned flags;
	unsigned reads, writes; /* bit sets of enum model_state */
	bool is_configured;
};

struct models *models_load(const struct config *config);
const struct model *models_find(const struct models *models, const char *name);
void models_release(struct models *models);

const char *model_state_name(enum model_state state);
enum model_use model_use(const struct model *model, uint32_t arg);

/* Whether it only sets bytes to one value, as memset() does. */
bool model_is_fill(const struct model *model);

#endif
