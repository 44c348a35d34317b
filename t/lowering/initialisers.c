struct point { int x, y; };
struct shape { const char *name; struct point corners[2]; };

int tentative;
static const int zero = 0;
int *address = &tentative + 1;
struct shape elided = { "a", 1, 0, 3 };
struct shape designated = { .corners[1].x = 5, 6, .name = "b" };
int square[2][3] = { [1][2] = 7 };
int range[4] = { [1 ... 2] = 8, [2] = 0 };
union { int i; char c; } switched = { .i = 256, .c = 1 };
struct { int n; short more[]; } flexible = { 1, { 2, 3 } };
struct point *literal = &(struct point){ .y = 4 };
char text[4] = "a\0b", exact[2] = { "cd" };
const unsigned short *wide = u"\x1234" u"a\U0001f600";

void use(void *);

void locals(int n)
{
	struct point whole = { n, 0 }, part = { .y = n };
	char buffer[8] = "ab";
	static int count = 1;

	use(&whole);
}

struct { struct { union { int x; char y; }; int z; }; int : 3, w : 2; } nested = { .x = 1, 2, 1 };
