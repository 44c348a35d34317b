/* The two versions that are compared. Arrays of two are indexed by these. */
#ifndef UTIL_SIDE_H
#define UTIL_SIDE_H

enum side {
	OLD,
	NEW,
	NR_SIDES
};

#endif
