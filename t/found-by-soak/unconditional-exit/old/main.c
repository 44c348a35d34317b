#include <stdio.h>
#include <stdlib.h>
int main(void)
{
	exit(6);
	puts("reached");
	return 0;
}
