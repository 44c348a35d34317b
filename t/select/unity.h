/* As much of Unity's interface as the tests need. Debian does not package the real one. */
#include <setjmp.h>

struct unity_state {
	const char *CurrentTestName;
	int failures;
	jmp_buf escape;
};

extern struct unity_state Unity;

void setUp(void);
void tearDown(void);
void UnityDefaultTestRun(void (*test)(void), const char *name, int line);
void UnityTestRunner(void (*setup)(void), void (*body)(void), void (*teardown)(void),
		     const char *name);
void UnityAssertEqualNumber(long expected, long actual, int line);
void UnityConcludeTest(void);
int UnityEnd(void);

#define RUN_TEST(test) UnityDefaultTestRun(test, #test, __LINE__)
#define TEST_ASSERT_EQUAL(expected, actual) UnityAssertEqualNumber(expected, actual, __LINE__)
#define UNITY_END() UnityEnd()
