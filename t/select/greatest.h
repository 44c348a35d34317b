/* As much of greatest's interface as the tests need. Debian does not package the real one. */
#include <stdio.h>
#include <string.h>

static struct {
	const char *filter;
	void (*setup)(void *);
	void *data;
	int failures;
} greatest_info;

static void greatest_parse_options(int argc, char **argv)
{
	if (argc == 3 && !strcmp(argv[1], "-t"))
		greatest_info.filter = argv[2];
}

static int greatest_test_pre(const char *name)
{
	if (greatest_info.filter && !strstr(name, greatest_info.filter))
		return 0;
	printf("running %s\n", name);
	if (greatest_info.setup)
		greatest_info.setup(greatest_info.data);
	return 1;
}

static void greatest_test_post(int result)
{
	greatest_info.failures += result;
}

static void greatest_run_suite(void (*suite)(void))
{
	suite();
	greatest_info.setup = NULL;
}

static void GREATEST_SET_SETUP_CB(void (*setup)(void *), void *data)
{
	greatest_info.setup = setup;
	greatest_info.data = data;
}

#define TEST static int
#define SUITE(name) static void name(void)
#define SET_SETUP GREATEST_SET_SETUP_CB
#define RUN_SUITE greatest_run_suite
#define RUN_TEST(test) \
	do { \
		if (greatest_test_pre(#test) == 1) \
			greatest_test_post(test()); \
	} while (0)
#define GREATEST_MAIN_BEGIN() greatest_parse_options(argc, argv)
#define GREATEST_MAIN_END() return greatest_info.failures
