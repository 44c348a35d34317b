"""
Everyday clean-ups and their near misses, in the notation of kinds.py, to be made in either direction.
Each user.c prints enough of its library's behaviour to tell a near miss from the real thing.
"""

EACH_NUMBER = "for (int n = -3; n < 520; n++)"
EACH_STRING = """const char *const texts[] = { "", "-", "--", "--x", "a", "-a", "a-a", "aaa", "%d", "\\377" };
for (const char *const *s = texts; s < texts + 10; s++)"""

TEST_EACH_STRING = f"""
@@ user.c
int test(const char *); int main(void) {{ {EACH_STRING} printf("%d", test(*s)); }}"""

IDIOMS = {
    "calloc": """
struct node { long key; <<int|char|long>> rest[<<6|40>>]; };
struct node *make(int key) {
struct node *n = [[malloc(sizeof *n)|calloc(<<1, sizeof *n|sizeof *n, 1>>)]];
if (!n) return NULL;
[[memset(n, <<0|0|1>>, <<sizeof *n|sizeof *n|sizeof n|sizeof *n - 1>>);|]]
n->key = key;
return n;
}
size_t size(void) { return sizeof(struct node); }
@@ user.c
#include <malloc.h>
void *make(int); size_t size(void);
int main(void) { mallopt(M_PERTURB, 85); fwrite(make(7), size(), 1, stdout); }""",
    "strdup": f"""
char *copy(const char *s) {{
[[size_t n = strlen(s); char *p = malloc(n + 1); if (p) {{ <<strcpy(p, s)|memcpy(p, s, n + 1)|memcpy(p, s, n); p[n] = 0|memcpy(p, s, n + 1); p[n / 2] = 0|memcpy(p, s, n + 1); *p = 0>>; }} return p;|return strdup(s);]]
}}
@@ user.c
char *copy(const char *); int main(void) {{ {EACH_STRING} puts(copy(*s)); }}""",
    "free": """
static char *saved; static int freed;
void keep(char *s) { saved = s; }
int forget(void) { [[if (saved) |]]{ free(saved); saved = NULL; <<|freed++;|freed = 1;|>> } return freed; }
@@ user.c
void keep(char *); int forget(void);
int main(void) { printf("%d", forget()); keep(malloc(1)); printf("%d", forget()); printf("%d", forget()); }""",
    "strlen": """
int test(const char *s) { return [[strlen(s) > <<0|0|1>>|s[<<0|0|!!*s>>] != 0]]; }""" + TEST_EACH_STRING,
    "prefix": """
int test(const char *s) {
return [[!<<strcmp(s, "--")|strncmp(s, "--", 2)|strncmp(s, "--", 1)|strncmp(s, "--", 3)>>|*s == '-' && s[1] == '-'<< | && !*(s + 2)>>]];
}""" + TEST_EACH_STRING,
    "strcmp": """
int test(const char *s) { return [[strcmp(s, "a")|strcmp("a", s)]] <<== 0|!= 0|< 0>>; }""" + TEST_EACH_STRING,
    "output": f"""
int show(const char *s) {{
<<|int n = >>[[printf(<<"%s\\n", s|"%s", s|"%.2s\\n", s|"%2s\\n", s|"%s%c", s, 10>>);|<<puts(s);|fputs(s, stdout);|fputs(s, stdout); putchar(10);|fputs(s, stdout); fputc(10, stderr);>>]]
return 0;
}}
@@ user.c
int show(const char *); int main(void) {{ {EACH_STRING} show(*s); }}""",
    "table": f"""
[[|static const <<int|int|char|unsigned char>> weights[] = {{ 5, <<9|9|8>>, 200 }};]]
int weight(int n) {{
[[switch (n) {{ case 0: return 5; case 1: return 9; case 2: return 200; default: return -1; }}|return <<n >= 0 && n < 3|(unsigned)n < 3|n > 0 && n < 3|(unsigned char)n < 3>> ? weights[<<n & 3|(unsigned char)n>>] : -1;]]
}}
@@ user.c
int weight(int); int main(void) {{ {EACH_NUMBER} printf("%d ", weight(n)); }}""",
    "flag": f"""
int find(const char *s, char c) {{
int found = 0, i;
for (i = 0; [[!found && |]]s[i]; i++)
if (s[i] == c) {{ found = <<1|i + 1|i>>; [[|break;]] }}
return <<found|found|i>>;
}}
@@ user.c
int find(const char *, char); int main(void) {{ {EACH_STRING} printf("%d %d ", find(*s, 'a'), find(*s, '-')); }}""",
    "pointer": """
long sum(const int *a, int n) {
long total = 0;
if (n <= 0) return 0;
[[for (int i = 0; i < n; i++) total += a[i];|for (const int *p = a<<|| + 1>>; p << <|<=>> a + n; p++) total += *p;]]
return total;
}
@@ user.c
long sum(const int *, int);
int main(void) { static const int a[] = { 1, 2, 4, 8, 16 }; for (int n = -1; n < 5; n++) printf("%ld ", sum(a, n)); }""",
    "narrowing": f"""
static [[int|<<_Bool|char|unsigned char|short|long>>]] level;
void set(int n) {{ level = <<n > 2|n & 256|n & 3|n % 4|n|level + 1>>; }}
int get(void) {{ return <<level|!level|level == 1|level ? 5 : 7>>; }}
@@ user.c
void set(int); int get(void); int main(void) {{ {EACH_NUMBER} set(n), printf("%d ", get()); }}""",
    "gathering": f"""
[[static int hits, misses = 3;|static <<struct|struct|union>> {{ int <<hits, misses|misses, hits>>; }} all = {{ <<.misses = 3|.misses = 3|3>> }};]]
void note(int n) {{ if (n % 3) [[hits|all.hits]]++; else [[misses|all.<<misses|misses|hits>>]] += 2; }}
int lead(void) {{ return [[hits - misses|all.hits - all.misses]]; }}
@@ user.c
void note(int); int lead(void); int main(void) {{ {EACH_NUMBER} note(n), printf("%d ", lead()); }}""",
    "field": """
struct counter { [[long calls; |]]long value; };
struct counter *make(void) { return calloc(1, sizeof(struct counter)); }
long next(struct counter *c) { [[c->calls += 2;|]] return <<++c->value|++c->value|++*(long *)c|c->value++ + sizeof *c|c->value++[[ + c->calls|]]>>; }
@@ user.c
void *make(void); long next(void *); int main(void) { void *c = make(); printf("%ld", next(c)); printf("%ld", next(c)); }""",
    "helper": f"""
static void add(int *to, int n) {{ *to += n; }}
[[|static int step(int n) {{ <<int|int|static int>> sum = 0; add(&sum, n); return sum; }}]]
int run(int n) {{
int last = 0; [[int sum = 0;|]]
for (int i = 0; i < 3; i++) {{ [[<<sum = 0; |sum = 0; |>>add(&sum, n); last = sum;|last = step(n);]] }}
return last;
}}
@@ user.c
int run(int); int main(void) {{ {EACH_NUMBER} printf("%d ", run(n)); }}""",
    "truth": f"""
#include <iso646.h>
int any(int n) {{
int found = <<0|0|1>>;
for (int i = 0; i < 4; i++) found = [[n / (i + 3) % 3 <<bitor|bitor|xor>> found|n / (i + 3) % 3 or found]];
return <<!found|found ? 5 : 7|found|found == 1>>;
}}
@@ user.c
int any(int); int main(void) {{ {EACH_NUMBER} printf("%d ", any(n)); }}""",
    "growth": """
struct entry { int key; <<|char name[200];>> [[|int spare;]] };
static struct entry table[2] = { { .key = 1 }, { .key = 2 } };
int peek(struct entry *e) { struct entry copy = <<*e|*e|table[1]>>; return <<copy.key|e->key|((int *)table)[1]|sizeof copy>>; }
@@ user.c
int peek(void *); int main(void) { static int bytes[128] = { 7, 8 }; printf("%d", peek(bytes)); }""",
        "renumbered flags": f"""
enum {{ A = [[1|<<2|2|4>>]], B = [[4|<<1|4|8>>]] }};
static int options;
static int has(int all, int flag) {{ return <<(all & flag) != 0|(all & flag) == flag|all & flag|all / flag % 2>>; }}
int run(int n) {{
if (n % 3) options ^= A; else options &= ~<<B|B|4>>;
if (n % 5) options ^= <<B|B|n & B>>;
return has(options, A) * 16 + has(options, B);
}}
@@ user.c
int run(int); int main(void) {{ {EACH_NUMBER} printf("%d ", run(n)); }}""",
    "twin": f"""
static void add(int *to, int n) {{ *to += n; }}
int step(int n, int first) {{ <<int|int|static int>> sum = 0; add(&sum, first); add(&sum, n); return sum; }}
int run(int n) {{
[[int sum = 0; add(&sum, <<2|2|step(n, 2)>>); add(&sum, n); return sum;|return step(n, <<2|2|3>>);]]
}}
@@ user.c
int run(int); int main(void) {{ {EACH_NUMBER} printf("%d ", run(n)); }}""",
"own local": """
static int *last;
static void note(int *p) { last = p; }
int run(int **slot) {
int own = 0;
<<note(&own)|*slot = &own|note(*slot)>>;
[[own = 1; int seen = **slot;|int seen = **slot; own = 1;]]
return seen + own;
}
@@ user.c
int run(int **); int main(void) { int n = 5, *p = &n; printf("%d", run(&p)); }""",
}
