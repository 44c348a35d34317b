/*
 * The dependencies of a cached unit. A question is something that the parse asked of the file
 * system, and the unit stays valid for as long as each has the same answer. In a list, a question
 * is its kind's letter, its subject and a NUL.
 */
#ifndef FRONTEND_QUESTION_H
#define FRONTEND_QUESTION_H

enum question_kind {
	ASKS_CONTENT = 'c', /* the content of a file in the repository */
	ASKS_OUTSIDE = 'o', /* the content of a file elsewhere, by its absolute path */
	ASKS_NAME = 'n',    /* which files an #include of the name could find */
	ASKS_LISTING = 'l', /* which files the repository has at all */
};

#endif
