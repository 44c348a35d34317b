/* Designated and partial initialisers, compound literals, and objects of static storage. */
#include <stdio.h>
#include <wchar.h>

struct point {
	int x, y;
};

struct shape {
	const char *name;
	char code[4];
	struct point corners[3];
	union {
		long area;
		unsigned char bytes[8];
	};
	unsigned sides : 4, closed : 1;
};

enum colour { RED = -1, GREEN, BLUE = 10, WHITE };

static int sparse[] = { [5] = 1, 2, [1] = 3, [8 ... 10] = 4, [9] = 5 };
static struct shape shapes[] = {
	{ "first", "abcd", 1, 2, 3, .bytes = { 1, 1 }, 3, 1 },
	[2] = { .corners[1].y = 7, { 8, 9 }, .name = "third" + 1, .sides = 15 },
};
static const int *inside = &shapes[2].corners[1].y;
static struct point *literal = &(struct point){ .y = 4 };
static struct ring {
	struct ring *next;
	int value;
} ring[2] = { { ring + 1, 1 }, { &ring[0], 2 } };
static const char grid[2][3] = { "ab", { 'c' } };
static const wchar_t wide[] = L"w\x100";
int tentative;
int tentative;

static int count(void)
{
	static int calls = WHITE;

	return calls++;
}

static void show(const struct shape *shape)
{
	printf("%s %.4s %ld %d %d:", shape->name ? shape->name : "-", shape->code, shape->area,
	       shape->sides, shape->closed);
	for (int i = 0; i < 3; i++)
		printf(" %d,%d", shape->corners[i].x, shape->corners[i].y);
	putchar('\n');
}

int main(void)
{
	struct point origin = { count(), .y = 2 };
	struct shape local = { .corners = { origin, [2].x = count() }, .code = "z", .closed = 1 };
	char text[8] = "a\0b";

	for (unsigned i = 0; i < sizeof(sparse) / sizeof(*sparse); i++)
		printf("%d", sparse[i]);
	for (int i = 0; i < 3; i++) {
		int *fresh = (int[3]){ i };

		fresh[1] += i;
		printf(" %d ", fresh[0] + fresh[1] + fresh[2]);
		show(&shapes[i]);
	}
	show(&local);
	origin = (struct point){ origin.y, origin.x };
	printf("%d %d %d %d %d\n", origin.x, origin.y, *inside, literal->y, ring->next->next->value);
	printf("%s %d %d %d %d %d\n", grid[0], grid[1][2], (int)wide[1], text[2], text[7], RED);
	return tentative;
}
