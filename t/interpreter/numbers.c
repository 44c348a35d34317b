/* Conversions, promotions and floating point. */
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	const int one = argc;
	unsigned char byte = 200;
	signed char small = -100;
	unsigned short half = USHRT_MAX;
	bool truth = 0.1 * one;
	float third = one / 3.0f;
	double zero = one - 1, nan = zero / zero;
	long double fine = 0.1L * one;
	unsigned __int128 huge = (unsigned __int128)ULONG_MAX * ULONG_MAX * one;

	byte += 100;
	small >>= 2;
	half /= -one;
	truth--;
	printf("%d %d %d %d %d\n", byte, small, half, truth, ~byte);
	printf("%d %d %ld %d %d\n", -one < 1u, -one < (long)1u, -one + 0u + 0L, -7 * one / 2, -7 * one % 2);
	small *= 1.5;
	third++;
	printf("%d %a %a %La %a\n", small, third, third * 0.1, fine * 3, (double)(fine / 7));
	printf("%d %d %d %d %g %g\n", nan == nan, nan != nan, !(nan < 1), !nan, -zero, 1 / -zero);
	printf("%lu %.1f %.1f %d\n", (unsigned long)(1e19 * one), (double)(ULONG_MAX * one),
	       (float)(16777217 * one), (int)(-2.9 * one));
	printf("%lx %lx %d\n", (long)(huge >> 64), (long)(huge % 1000003), (__int128)huge < 0);
	printf("%a %a %a %g %ld\n", sqrt(2.0 * one), sinf(third), pow(third, 2.5), fmod(7.5, 2 * one),
	       lround(2.5 * one));
	printf("%d %d %d %d\n", !!isnan(nan), isinf(-1 / zero) != 0, !!signbit(-zero), !!isfinite(third));
	printf("%g %g %zu\n", one ? 1 : 2.5, HUGE_VAL, sizeof(one ? byte : small));
	return !argv;
}
