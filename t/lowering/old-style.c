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

early()
{
	declared_void(1);
}

void declared_void(n)
{
}
