#include "tests/registration.h"

struct registration registration_of(const struct ir_unit *unit, uint32_t source, uint32_t symbol)
{
	return (struct registration){ .kind = TEST_FUNCTION,
				      .name = ir_symbol_name(unit, symbol),
				      .source = source,
				      .symbol = symbol,
				      .before = IR_NONE,
				      .after = IR_NONE,
				      .setup = IR_NONE,
				      .func = IR_NONE,
				      .instr = IR_NONE,
				      .local = IR_NONE,
				      .object = IR_NONE };
}

void registration_add_fixture(struct registration *test, uint32_t source, uint32_t symbol)
{
	if (symbol != IR_NONE)
		vec_push(&test->fixtures, (struct unit_symbol){ source, symbol });
}

void registrations_release(registration_vec *registrations)
{
	vec_each(registration, registrations)
		vec_release(&registration->fixtures);
	vec_release(registrations);
}
