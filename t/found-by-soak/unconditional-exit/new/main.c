#include <stdio.h>
#include <stdlib.h>
int main(void)
{
	puts("reached");
	return 0;
}
