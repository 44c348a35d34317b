#define LOG(x) write_log(x)

int broken(void)
{
	unknown_t value = LOG(1); /* not_a_name */
}
