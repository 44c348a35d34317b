void use(int);
_Noreturn void die(void);

void conditions(int a, int *p)
{
	if (!(a && p))
		use(a || 0);
	else if (0)
		die();
	use(a ? 1 : 2);
	use(a ?: 3);
}

#define FOR(a, b, c) for (a; b; c)

void loops(int n)
{
	FOR(, n--, )
		continue;
	FOR(, , n++)
		break;
	do
		use(n);
	while (0);
}

void choices(unsigned char c)
{
	switch (c) {
	case 1:
	case 4 ... 6:
		use(1);
		__attribute__((fallthrough));
	default:
		break;
	}
	switch (2) {
	case 1:
		return;
	case 2:
		use(2);
	}
}

int computed(int i)
{
	static void *const table[] = { &&second, &&first };

	goto *table[i];
first:
	return 1;
second:
	return 2;
}

int main(void)
{
}
