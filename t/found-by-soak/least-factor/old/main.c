int atoi(const char *);
int main(int argc, char **argv)
{
	unsigned n = atoi(argv[1]);

	return n << 31 == 0;
}
