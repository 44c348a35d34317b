/* Data files that are built into the program. */
#ifndef UTIL_EMBED_H
#define UTIL_EMBED_H

/*
 * Defines "const char name[]" as a file's bytes and a final NUL. The path counts from the top of
 * the project. The Makefile finds the dependency by reading a line that starts with the macro.
 */
#define EMBED(name, path) \
	__asm__(".pushsection .rodata\n" \
		".globl " #name "\n" #name ":\n" \
		".incbin \"" path "\"\n" \
		".byte 0\n" \
		".popsection"); \
	extern const char name[]

#endif
