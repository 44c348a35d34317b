void __assert_fail(const char *, const char *, unsigned, const char *);
void note(const char *, long);

#define CHECK(e) ((e) ? (void)0 : __assert_fail(#e, __FILE__, __LINE__, __func__))
#define NAME(x) #x

void places(int n)
{
	CHECK(n);
	note(__DATE__, __LINE__);
	note(NAME(n), 11);
#if 0
	note("never", 0);
#endif
}
