/* The heap, arrays of variable length, unions, bit-fields and pointer arithmetic. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node {
	int key;
	struct node *next;
	char name[];
};

struct flags {
	unsigned low : 3;
	int middle : 7;
	_Bool bit : 1;
	unsigned : 0;
	long wide : 40;
};

static int trace(int rows, int columns, int matrix[rows][columns])
{
	int sum = 0;

	for (int i = 0; i < rows; i++)
		sum += matrix[i][i % columns];
	return sum + (int)sizeof(*matrix);
}

int main(int argc, char **argv)
{
	struct node *head = NULL, **tail = &head;
	int *squares = NULL, size = argc + 2;

	for (int i = 0; i < 4; i++, tail = &(*tail)->next) {
		*tail = calloc(1, sizeof(**tail) + 8);
		(*tail)->key = snprintf((*tail)->name, 8, "n%d", i * 50);
		squares = realloc(squares, (i + 1) * sizeof(*squares));
		i[squares] = i * i;
	}
	for (struct node *next; head; head = next) {
		const struct node *owner = (void *)((char *)&head->next - offsetof(struct node, next));

		printf("%s:%d ", head->name, owner->key);
		next = head->next;
		free(head);
	}
	printf("%d %d\n", *(squares + 4 - 1), *(int *)((uintptr_t)squares + sizeof(int)));
	free(squares);

	for (int round = 0; round < 2; round++) {
		int matrix[size][size + 1], (*row)[size + 1] = matrix;

		size++;
		for (size_t i = 0; i < sizeof(matrix) / sizeof(int); i++)
			((int *)matrix)[i] = (int)i;
		row += 2;
		printf("%zu %d %d %td\n", sizeof(matrix), (*row)[1], trace(size - 1, size, matrix), row - matrix);
	}

	struct flags flags;
	union {
		float real;
		uint32_t bits;
		struct {
			uint16_t low, high;
		};
	} pun = { 1.5f };

	flags.low = 13;
	flags.middle = 63;
	flags.bit = 4;
	flags.wide = -5;
	printf("%d ", ++flags.middle);
	printf("%d ", flags.low -= 6);
	printf("%d %d %ld %x %x\n", flags.low - 8 < 0, flags.bit, (long)flags.wide, pun.bits, pun.high);
	return !argv[argc];
}
