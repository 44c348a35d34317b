/* Function pointers, records by value, variable arguments, and callbacks from the library. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct pair {
	char tag;
	double weight;
	long values[3];
};

static int add(int a, int b) { return a + b; }
static int subtract(int a, int b) { return a - b; }
static int (*const table[])(int, int) = { add, &subtract };
static int (*pick(int i))(int, int) { return table[i]; }

static struct pair bump(struct pair pair)
{
	pair.values[1]++;
	pair.tag += 2;
	return pair;
}

static double mix(const char *kinds, ...)
{
	va_list rest, again;
	double sum = 0;

	va_start(rest, kinds);
	va_copy(again, rest);
	for (; *kinds; kinds++)
		sum += *kinds == 'i'   ? va_arg(rest, int)
		       : *kinds == 'd' ? va_arg(rest, double)
		       : *kinds == 'p' ? va_arg(rest, struct pair).weight
				       : *va_arg(rest, char *);
	sum += va_arg(again, int);
	va_end(again);
	va_end(rest);
	return sum;
}

static void say(const char *format, ...)
{
	va_list rest;

	va_start(rest, format);
	vprintf(format, rest);
	va_end(rest);
}

static int order(const void *a, const void *b) { return *(const short *)a - *(const short *)b; }
static void farewell(void) { puts("farewell"); }
static unsigned long fibonacci(unsigned n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static int old_style(c, f)
	char c;
	float f;
{
	return c + (int)(f * 2);
}

int main(void)
{
	struct pair first = { 'a', 1.5, { 1, 2, 3 } }, second = bump(bump(first));
	short numbers[] = { 5, -3, 9, 0, 7 }, key = 7;

	atexit(farewell);
	say("%d %d %d\n", pick(0)(3, 4), (*pick(1))(3, 4), (***table)(1, 1));
	say("%c %ld %ld %ld\n", second.tag, second.values[1], first.values[1], bump(first).values[1]);
	first = bump(first);
	say("%g %lu %d\n", mix("idsp", (char)3, 0.25f, "x", first), fibonacci(12), old_style(300, 1.5));
	qsort(numbers, 5, sizeof(*numbers), order);
	say("%d %d %td\n", numbers[0], numbers[4],
	    (short *)bsearch(&key, numbers, 5, sizeof(key), order) - numbers);
	exit(first.tag);
}
