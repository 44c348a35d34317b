struct point { int x, y; };
struct big { char name[8]; struct point at; };
typedef struct { int tag; union { int i; struct { short low, high; }; }; int rest[]; } value;
struct __attribute__((packed)) bits { unsigned a : 3; int b : 21; };
union either { int i; float f; };

struct point flip(struct point p) { return (struct point){ p.y, p.x }; }
int call(struct point *p) { return flip(*p).x; }
void assign(struct big *a, struct big *b) { *a = *b; }
int anonymous(value *v) { return v->high + v->rest[1]; }
int read_bits(struct bits *s) { return s->b; }
int write_bits(struct bits *s) { return s->a = 9; }
float cast(int i) { return ((union either)i).f; }
long by_hand(void) { return (long)&((struct big *)0)->at.y; }
long by_builtin(int i) { return __builtin_offsetof(struct big, name[i]); }

typedef union __attribute__((transparent_union)) { int *i; long *l; } any;

int receive(any a) { return *a.i; }
int pass(long *l, any a) { return receive(l) + receive(a); }
