#include "witness/spell.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
	MAX_STRING = 200
};

static void spell_float(struct buffer *out, enum ir_type type, ir_bits bits)
{
	const long double value = ir_to_float(type, bits);
	char text[64];

	if (!isfinite(value)) {
		buffer_add_string(out, isnan(value) ? "NAN" : value < 0 ? "-INFINITY" : "INFINITY");
		return;
	}
	for (int digits = FLT_DIG; digits <= DECIMAL_DIG; digits++) {
		snprintf(text, sizeof(text), "%.*Lg", digits, value);
		if (ir_from_float(type, type == IR_F80 ? strtold(text, NULL)
						       : strtod(text, NULL)) == bits)
			break;
	}
	buffer_printf(out, "%s%s", text, strpbrk(text, ".e") ? "" : ".0");
}

static void spell_digits(struct buffer *out, ir_bits magnitude)
{
	if (magnitude >= 10)
		spell_digits(out, magnitude / 10);
	buffer_add_char(out, (char)('0' + magnitude % 10));
}

void spell_number(struct buffer *out, enum ir_type type, ir_bits bits, bool is_unsigned)
{
	if (ir_is_float(type)) {
		spell_float(out, type, bits);
	} else if (is_unsigned || ir_signed(type, bits) >= 0) {
		spell_digits(out, bits);
	} else {
		buffer_add_char(out, '-');
		spell_digits(out, -(ir_bits)ir_signed(type, bits));
	}
}

void spell_string(struct buffer *out, const char *bytes, size_t size)
{
	static const char plain[] = "\"\\\n\t\r", letters[] = "\"\\ntr";

	buffer_add_char(out, '"');
	for (size_t i = 0; i < size; i++) {
		const char *special = bytes[i] ? strchr(plain, bytes[i]) : NULL;

		if (special)
			buffer_printf(out, "\\%c", letters[special - plain]);
		else if (bytes[i] < ' ' || bytes[i] > '~')
			buffer_printf(out, "\\%03o", (uint8_t)bytes[i]);
		else
			buffer_add_char(out, bytes[i]);
	}
	buffer_add_char(out, '"');
}

bool spell_string_at(struct buffer *out, struct interp *interp, uint64_t address)
{
	const struct interp_location location = interp_locate(interp, address);
	char text[MAX_STRING];

	if (!location.is_alive || location.offset < 0)
		return false;
	for (uint32_t i = 0; i < MAX_STRING && (uint64_t)location.offset + i < location.size; i++) {
		const struct interp_byte byte = interp_peek(interp, address + i);

		if (byte.is_undecided || byte.is_inner || byte.starts > IR_I8 ||
		    (!i && !byte.starts))
			return false;

		const struct interp_value value = interp_load(interp, address + i, IR_I8);

		if (value.undefined)
			return false;
		text[i] = (char)value.bits;
		if (!text[i]) {
			spell_string(out, text, i);
			return true;
		}
	}
	return false;
}
