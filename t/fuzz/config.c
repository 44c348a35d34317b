/* .cia.yml: any bytes give settings, or an error that names the file. */
#include "config/config.h"
#include "util/path.h"
#include "util/str.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct config config;
	struct error err;

	config_init(&config);
	if (config_parse(&config, (const char *)data, size, &err) &&
	    !starts_with(err.message, CONFIG_FILE))
		abort();
	vec_each(pattern, &config.ignore)
		path_matches(*pattern, "a/b/c.d");
	config_release(&config);
	return 0;
}
