/* GNU C, and the rarer parts of C11. */
#include <alloca.h>
#include <stdio.h>

#define LARGER(a, b) ({ __typeof__(a) a_ = (a); __auto_type b_ = (b); a_ > b_ ? a_ : b_; })
#define KIND(x) _Generic((x), int: "int", char *: "text", default: "other")

struct __attribute__((packed)) packed {
	char tag;
	int value;
};

static int started;

__attribute__((constructor)) static void start(void) { started = 7; }
__attribute__((destructor)) static void finish(void) { puts("finished"); }
static void release(int *value) { printf("release %d\n", *value); }
int target(int n) { return n + 1; }
int other_name(int) __attribute__((alias("target")));

static int scoped(int n)
{
	int outer __attribute__((cleanup(release))) = n;

	for (int i = 0; i < 3; i++) {
		int inner __attribute__((cleanup(release))) = 10 + i;

		if (i == n)
			return outer++;
		if (i)
			break;
	}
	return -1;
}

static int threaded(int n)
{
	static const void *const next[] = { &&even, &&odd };

	goto *next[n & 1];
even:
	return n / 2;
odd:
	return 3 * n + 1;
}

int main(int argc, char **argv)
{
	struct packed packed[2] = { { 1, 2 }, { 3, 4 } };
	char *bytes = alloca(argc + 3);
	void *raw = packed;
	int i = 2;

	bytes[3] = 9;
	printf("%d ", LARGER(i++, 1));
	printf("%d ", i-- ?: 8);
	printf("%d %s %s %s %s\n", i, KIND(i), KIND(*argv), KIND(1.0), __func__);
	printf("%d %d %d %d\n", started, bytes[3], ((struct packed *)(raw + 5))->value, other_name(i));
	printf("%d\n", scoped(0));
	printf("%d\n", scoped(5));
	printf("%d %d\n", threaded(6), threaded(7));
	printf("%d %d %x %d\n", __builtin_popcount(i * 7), __builtin_clzl(i), __builtin_bswap32(i),
	       (int)__builtin_expect(i, 0));
	printf("%d\n", __builtin_choose_expr(sizeof(i) == 4, 1, 2.0));
	return 0;
}
