#include "common.h"
int printf(const char *, ...);
int atoi(const char *);
int g2 = 9;
int *g4 = &g2;

int total1(int count, ...)
{
	__builtin_va_list rest;
	int sum = 1;
	__builtin_va_start(rest, count);
	for (int k = 0; k < count; k++) {
		sum += __builtin_va_arg(rest, int);
	}
	__builtin_va_end(rest);
	return sum;
}

int main(int argc, char **argv)
{
	int in33 = atoi(argv[1]);
	int in34 = atoi(argv[2]);
	int in35 = atoi(argv[3]);
	static unsigned char n36 = 0;
	if (n36 < 5) {
		g4 = &g3;
		if ((in35 ^ 9) == g2) {
			return ~(in33 & n36);
		}
	}
	g16 = g16;
	in33 = work28(7 & 3, &g2, g4);
	work22(g5);
	n36 = on7(in34);
	printf("37: %ld\n", (long)in33);
	printf("38: %ld\n", (long)in34);
	printf("39: %ld\n", (long)n36);
	printf("40: %ld\n", (long)in35);
	return 0;
}
