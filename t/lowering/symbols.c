extern int elsewhere[];
_Thread_local int per_thread;
const int table[2] __attribute__((section(".tables"), aligned(16)));
int renamed(void) __asm__("real_name");
void stop(void) __attribute__((noreturn));

__attribute__((weak, visibility("hidden"))) int fallback(void) { return renamed(); }
int other_name(void) __attribute__((alias("fallback")));
__attribute__((constructor)) static void start(void) { stop(); }
inline int shared(void) { return elsewhere[1]; }

__asm__(".globl entry");

extern inline __attribute__((gnu_inline)) int replaced(void) { return 1; }
int replaced(void) { return 2; }

#pragma weak by_pragma = replaced
