/* Copies a recording that lacks its last line, and adds that line. */
#include "tests/recording.h"

#include <stdio.h>
#include <unistd.h>

int main(void)
{
	struct buffer text = { 0 };

	while (buffer_read(&text, STDIN_FILENO) > 0)
		continue;
	recording_seal(&text);
	fputs(buffer_string(&text), stdout);
	buffer_release(&text);
	return 0;
}
