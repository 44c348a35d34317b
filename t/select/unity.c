#include "unity.h"

#include <stdio.h>

struct unity_state Unity;

__attribute__((weak)) void setUp(void)
{
}

__attribute__((weak)) void tearDown(void)
{
}

void UnityTestRunner(void (*setup)(void), void (*body)(void), void (*teardown)(void),
		     const char *name)
{
	Unity.CurrentTestName = name;
	if (!setjmp(Unity.escape)) {
		setup();
		body();
	}
	teardown();
	UnityConcludeTest();
}

void UnityDefaultTestRun(void (*test)(void), const char *name, int line)
{
	(void)line;
	UnityTestRunner(setUp, test, tearDown, name);
}

void UnityAssertEqualNumber(long expected, long actual, int line)
{
	if (expected == actual)
		return;
	printf("%d:%s:FAIL\n", line, Unity.CurrentTestName);
	Unity.failures++;
	longjmp(Unity.escape, 1);
}

void UnityConcludeTest(void)
{
	Unity.CurrentTestName = NULL;
}

int UnityEnd(void)
{
	return Unity.failures;
}
