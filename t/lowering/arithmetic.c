typedef unsigned char byte;
enum { K = 3 };

int folded(void) { return (K + 4) * sizeof(short) - (1 ? 'a' : 0); }
int not_folded(void) { return 1 / 0; }
long widths(byte a, short b, unsigned c) { return a * b + (c >> 2L) % 7; }
int order(int a, unsigned b, float c) { return (a > 1) + (b >= 2) + !c; }
byte update(byte a, double d) { a += d; a <<= 1; return a--; }
_Bool flag(_Bool b, int *p) { b++; return p; }
long double exact(void) { return 0.1L + 1; }
unsigned __int128 wide(void) { return (unsigned __int128)1 << 100; }
long pointers(int *p, int *q, void *v) { p -= 2; v++; return (1 + p) - &3[q]; }
