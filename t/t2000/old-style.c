static count;

scale(c, f, p)
char c;
float f;
int p[];
{
	if (later(c, f))
		return;
	return c * f;
}

later(a)
{
	return &count;
}
