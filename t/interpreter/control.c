/* switch, goto, short circuits and longjmp. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf outer;
static int calls;

static int noted(int value) { return calls = calls * 3 + value + 1, value; }

static int classify(long n)
{
	int score = 0;

	switch (n) {
	default:
		score += 100;
	case -1:
		score += 10;
		break;
	case 3 ... 5:
		score++;
	case 1L << 40:
		if (n == 4) {
		case 7:
			return -score;
		}
		score += 2;
	}
	return score;
}

static int duff(int count)
{
	int sum = 0, rounds = (count + 2) / 3;

	switch (count % 3) {
	case 0:
		do {
			sum += 1;
		case 2:
			sum += 10;
		case 1:
			sum += 100;
		} while (--rounds > 0);
	}
	return sum;
}

static void dive(int depth)
{
	int local[2] = { depth, depth };

	if (!depth)
		longjmp(outer, local[0]);
	dive(local[1] - 1);
}

static int escaping_order(const void *a, const void *b) { longjmp(outer, 5 + (a == b)); }

int main(void)
{
	volatile int round = 0;
	int i = 0, pair[2] = { 2, 1 };

	for (long n = -2; n < 9; n++)
		printf("%d ", classify(n));
	printf("%d %d %d\n", classify(1L << 40), duff(7), duff(9));
	goto inside;
	while (i < 6) {
		if (i == 3) {
			i += 2;
			continue;
		}
		putchar('a' + i);
	inside:
		i++;
	}
	do {
		if (noted(i & 1) && noted(0) || noted(i > 7) ? noted(1) : !noted(2))
			continue;
		putchar('.');
	} while (++i < 10);
	printf(" %d\n", calls);
	switch (setjmp(outer)) {
	case 0:
		round++;
		dive(4);
	case 1:
		round += 10;
		qsort(pair, 2, sizeof(*pair), escaping_order);
	case 5:
		round += 100;
	}
	return round;
}
