#include <stdarg.h>
#include <stdatomic.h>

typedef int vector __attribute__((vector_size(16)));
struct pair { long a, b; };

int hints(int n) { return __builtin_expect(!!n, 0) ? __builtin_constant_p(n) : __builtin_clz(1); }
int library(char *s) { return __builtin_strlen(s) + __builtin_popcount(*s); }
int choices(long n) { return _Generic(n, int: 1, long: 2) + __builtin_choose_expr(0, 10, 20); }
void *stack(int n) { return __builtin_alloca(n); }
void never(void) { __builtin_unreachable(); }
int atomics(_Atomic int *p) { *p += 2; atomic_fetch_sub(p, 1); return *p; }
int overflow(int a) { return __builtin_add_overflow(a, 1, &a); }
int vectors(vector *v) { *v = *v + (vector){ 1, 2 }; return (*v)[1]; }
double complexes(_Complex double *z) { return __imag__(*z * 2); }

long variadic(int n, ...)
{
	va_list list, copy;

	va_start(list, n);
	va_copy(copy, list);
	n = va_arg(list, int);
	va_end(list);
	return va_arg(copy, struct pair).b;
}

int assembly(int n)
{
	__asm__("call helper" : "=a"(n) : "r"(n + 1));
	__asm__ goto("jmp %l0" : : : : away);
	return n;
away:
	return 0;
}
