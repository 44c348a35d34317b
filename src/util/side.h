/* The two versions that are compared. Arrays of two are indexed by these. */
#ifndef UTIL_SIDE_H
#define UTIL_SIDE_H

enum side {
	OLD,
	NEW,
	NR_SIDES
};

static inline enum side other_side(enum side side)
{
	return side == OLD ? NEW : OLD;
}

#define side_each(name) for (enum side name = OLD; name < NR_SIDES; name++)

#endif
