void use(void *);
void release(int *);

void parameter(int n, int array[3])
{
	use(&n);
	use(array);
}

int lifetimes(int n)
{
	while (n) {
		int held __attribute__((cleanup(release))) = n;

		if (held == 1)
			break;
		if (held == 2)
			goto out;
		if (held == 3)
			return held;
	}
out:
	return 0;
}

long arrays(int n, int matrix[n][n + 1])
{
	typedef char row[n];
	row rows[2];

	n = 0;
	use(matrix[1]);
	return sizeof(rows) + sizeof(int[n]);
}

#define TWICE(x) ({ int once = (x); once + once; })

int statements(int n)
{
	return TWICE(n) + ({
		volatile int seen = n;
		seen;
	});
}
