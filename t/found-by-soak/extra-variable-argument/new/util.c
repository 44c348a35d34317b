#include "common.h"
int printf(const char *, ...);
static int descend20(int depth17, int n18);
int g3 = 8;
int g5[4] = { 2, 4, 1, 2147483647 };
int (*g16)(int) = on7;

int on7(int n6)
{
	static int n8 = -1;
	int v9[4] = { *g4, g2, 1, n6 };
	if (((v9[3] ^ g3) & 3) == 3) {
		total1(2, g3 - 7, (g2 <= 8) ? g5[(n6 & 3)] : g3);
	} else if (((v9[3] ^ g3) & 3) == 0) {
		int *p10 = &n8;
		n8 = (unsigned)(g5[1] ^ v9[1]);
	} else {
		printf("11: %ld\n", (long)5);
	}
	v9[(n6 & 3)] = (n6 - n8) / 3;
	return g5[0];
}

int on13(int n12)
{
	static unsigned n14 = 9;
	printf("15: %ld\n", (long)n12);
	return n14 | (n14 | (*g4));
}

static int descend20(int depth17, int n18)
{
	if (depth17 <= 0) {
		return n18;
	}
	int n19 = descend20(depth17 - 1, g5[0] * 5);
	return n19 * n18;
}

void work22(int v21[4])
{
	unsigned n23 = v21[(g2 & 3)] - 8;
	if (((&g3) == (&g5[0])) && descend20(v21[1] & 3, g3 & (*g4))) {
		g5[(g2 & 3)] -= (short)((unsigned)g2);
	}
	if (g4 == (&g5[3])) {
		*g4 = (v21[(n23 & 3)] << 8) | (n23 << 8);
	} else {
		g16 = on13;
		v21[3] = (8 | 1000) >> 2;
	}
	printf("24: %ld\n", (long)((v21[0] - 1) ^ ((int)(*g4))));
	out:;
}

int work28(int n25, int *p26, int *p27)
{
	int n29 = 7 | (*p26);
	int *p30 = p26;
	int *p31 = &n29;
	printf("32: %ld\n", (long)2);
	out:;
	*p30 -= *p31;
	return (int)((p31 == (&g2)) ? (*p31) : (*p31));
}
