/* <stdlib.h>, <setjmp.h>, and the compiler's functions on bits. */
#include "interp/builtin.h"

#include <errno.h>

enum number_variant {
	IS_DECIMAL = 1 << 0, /* atoi and its like: no base, and no pointer to the end */
	IS_UNSIGNED = 1 << 1,
	IS_FLOAT = 1 << 2,
};

enum bit_variant {
	LEADING_ZEROS,
	TRAILING_ZEROS,
	FIRST_SET,
	POPULATION,
	PARITY,
};

static ir_bits run_malloc(struct request *request)
{
	return interp_new_heap(request->interp, request_word(request, (uint32_t)request->variant));
}

static ir_bits run_calloc(struct request *request)
{
	const ir_bits wanted = (ir_bits)request_word(request, 0) * request_word(request, 1);
	const uint64_t size = (uint64_t)MIN(wanted, UINT64_MAX);
	const uint64_t address = interp_new_heap(request->interp, size);

	machine_fill(request->interp, address, 0, size);
	return address;
}

static ir_bits run_realloc(struct request *request)
{
	const uint64_t old = request_word(request, 0), size = request_word(request, 1);
	const uint64_t address = size || !old ? interp_new_heap(request->interp, size) : 0;

	machine_copy(request->interp, address, old,
		     MIN(size, interp_locate(request->interp, old).size));
	machine_free(request->interp, old);
	return address;
}

static ir_bits run_end_array(struct request *request)
{
	machine_end(request->interp, request_word(request, 0));
	return 0;
}

static ir_bits run_free(struct request *request)
{
	machine_free(request->interp, request_word(request, 0));
	return 0;
}

static ir_bits run_alloca(struct request *request)
{
	struct interp *interp = request->interp;

	vec_push(&interp->allocas,
		 machine_allocate(interp, INTERP_STACK, request_word(request, 0), 0));
	return vec_last(&interp->allocas);
}

void interp_exit(struct interp *interp, int status)
{
	while (is_running(interp) && interp->library.at_exit.nr)
		machine_call_pointer(interp, vec_pop(&interp->library.at_exit), NULL, 0);
	if (is_running(interp))
		interp->state.exit_status = status;
	interp_halt(interp, INTERP_EXITED, "exits");
}

static ir_bits run_exit(struct request *request)
{
	if (request->variant)
		request->interp->library.at_exit.nr = 0;
	interp_exit(request->interp, (int)request_signed(request, 0));
	return 0;
}

static ir_bits run_atexit(struct request *request)
{
	vec_push(&request->interp->library.at_exit, request_word(request, 0));
	return 0;
}

static ir_bits run_abort(struct request *request)
{
	interp_halt(request->interp, INTERP_ABORTED,
		    request->variant ? "fails an assertion" : "aborts");
	return 0;
}

static ir_bits run_unreachable(struct request *request)
{
	interp_halt(request->interp, INTERP_UNDEFINED, "reaches what it calls unreachable");
	return 0;
}

static ir_bits run_setjmp(struct request *request)
{
	struct interp *interp = request->interp;

	if (!interp->depth)
		return run_unreachable(request);

	const struct frame *frame = &interp->frames[interp->depth - 1];

	if (frame->global->fn->instrs[frame->next - 1].op != IR_CALL)
		return run_unreachable(request);
	vec_push(&interp->landings,
		 (struct landing){ frame->serial, interp->depth, frame->block, frame->next });
	interp_store(interp, request_word(request, 0), IR_I32, defined(interp->landings.nr));
	return 0;
}

static ir_bits run_longjmp(struct request *request)
{
	struct interp *interp = request->interp;
	const uint32_t id = (uint32_t)machine_use(
		interp, interp_load(interp, request_word(request, 0), IR_I32));
	const struct landing *landing =
		id && id <= interp->landings.nr ? &interp->landings.at[id - 1] : NULL;
	const int value = (int)request_signed(request, 1);

	if (!landing || landing->depth > interp->depth ||
	    interp->frames[landing->depth - 1].serial != landing->serial) {
		interp_halt(interp, INTERP_UNDEFINED, "jumps to a call that has ended");
		return 0;
	}
	interp->landing = *landing;
	interp->landing_value = value ? value : 1;
	interp_halt(interp, INTERP_JUMPING, "");
	return 0;
}

static ir_bits parse_float(enum ir_type type, const char *text, char **end)
{
	return ir_from_float(type, type == IR_F32   ? strtof(text, end)
				   : type == IR_F64 ? strtod(text, end)
						    : strtold(text, end));
}

static ir_bits run_parse_number(struct request *request)
{
	const int variant = request->variant;
	const char *text = request_string(request, 0, UINT64_MAX);
	const uint64_t end_at = variant & IS_DECIMAL ? 0 : request_word(request, 1);
	const int base = variant & (IS_DECIMAL | IS_FLOAT) ? 10 : (int)request_signed(request, 2);
	char *end = (char *)text;

	errno = 0;

	const ir_bits value = variant & IS_FLOAT      ? parse_float(request->call->type, text, &end)
			      : variant & IS_UNSIGNED ? strtoull(text, &end, base)
						      : (uint64_t)strtoll(text, &end, base);

	const enum ir_type type = request->call->type;

	/* The host saturates at 64 bits. */
	if (!(variant & (IS_DECIMAL | IS_FLOAT)) && type == IR_I32 &&
	    (uint64_t)ir_signed(type, value) != value &&
	    !(variant & IS_UNSIGNED && value <= UINT32_MAX))
		interp_halt(request->interp, INTERP_UNSUPPORTED,
			    "reads a number that is too large for a long");
	interp_set_errno(request->interp, errno);
	if (end_at)
		interp_store(request->interp, end_at, IR_PTR,
			     defined(request_word(request, 0) + (uint64_t)(end - text)));
	return value;
}

static int compare(struct interp *interp, uint64_t function, uint64_t a, uint64_t b)
{
	const struct interp_arg args[] = { { a, IR_PTR }, { b, IR_PTR } };

	return (int)machine_use(interp,
				machine_call_pointer(interp, function, args, ARRAY_SIZE(args)));
}

/* An insertion sort, which is stable like glibc's merge sort. */
static ir_bits run_qsort(struct request *request)
{
	struct interp *interp = request->interp;
	const uint64_t base = request_word(request, 0), nr = request_word(request, 1);
	const uint64_t size = request_word(request, 2), function = request_word(request, 3);
	const uint64_t spare = machine_allocate(interp, INTERP_LIBRARY, size, 0);

	for (uint64_t i = 1; i < nr && machine_charge(interp, 1); i++) {
		uint64_t to = i;

		while (to && compare(interp, function, base + (to - 1) * size, base + i * size) > 0)
			to--;
		machine_copy(interp, spare, base + i * size, size);
		machine_copy(interp, base + (to + 1) * size, base + to * size, (i - to) * size);
		machine_copy(interp, base + to * size, spare, size);
	}
	machine_end(interp, spare);
	return 0;
}

static ir_bits run_bsearch(struct request *request)
{
	uint64_t low = 0, high = request_word(request, 2);

	while (low < high && is_running(request->interp)) {
		const uint64_t middle = low + (high - low) / 2;
		const uint64_t element =
			request_word(request, 1) + middle * request_word(request, 3);
		const int order = compare(request->interp, request_word(request, 4),
					  request_word(request, 0), element);

		if (!order)
			return element;
		if (order < 0)
			high = middle;
		else
			low = middle + 1;
	}
	return 0;
}

static ir_bits run_abs(struct request *request)
{
	const __int128 value = request_signed(request, 0);

	return (ir_bits)(value < 0 ? -value : value);
}

static ir_bits run_count_bits(struct request *request)
{
	const uint64_t value = request_word(request, 0);
	const uint32_t width = 8 * ir_type_size(request_arg(request, 0).type);

	if (!value && request->variant <= TRAILING_ZEROS)
		interp_halt(request->interp, INTERP_UNDEFINED, "counts the zeros of zero");
	if (!value)
		return 0;
	switch (request->variant) {
	case LEADING_ZEROS:
		return (uint32_t)__builtin_clzll(value) - (64 - width);
	case TRAILING_ZEROS:
	case FIRST_SET:
		return (uint32_t)__builtin_ctzll(value) + (request->variant == FIRST_SET);
	default:
		return (uint32_t)__builtin_popcountll(value) &
		       (request->variant == PARITY ? 1 : ~0u);
	}
}

static ir_bits run_swap_bytes(struct request *request)
{
	return __builtin_bswap64(request_word(request, 0)) >> (64 - request->variant);
}

static ir_bits run_identity(struct request *request)
{
	return request_arg(request, 0).bits;
}

static ir_bits run_errno(struct request *request)
{
	return builtin_errno(request->interp);
}

const struct builtin stdlib_builtins[] = {
	{ "malloc", run_malloc, 0 },
	{ "aligned_alloc", run_malloc, 1 },
	{ "calloc", run_calloc, 0 },
	{ "realloc", run_realloc, 0 },
	{ "free", run_free, 0 },
	{ "alloca", run_alloca, 0 },
	{ "exit", run_exit, 0 },
	{ "_exit _Exit", run_exit, 1 },
	{ "atexit", run_atexit, 0 },
	{ "abort trap", run_abort, 0 },
	{ "__assert_fail", run_abort, 1 },
	{ "unreachable", run_unreachable, 0 },
	{ "setjmp _setjmp sigsetjmp __sigsetjmp", run_setjmp, 0 },
	{ "longjmp _longjmp siglongjmp", run_longjmp, 0 },
	{ "atoi atol atoll", run_parse_number, IS_DECIMAL },
	{ "atof", run_parse_number, IS_DECIMAL | IS_FLOAT },
	{ "strtol strtoll strtoimax", run_parse_number, 0 },
	{ "strtoul strtoull strtoumax", run_parse_number, IS_UNSIGNED },
	{ "strtof strtod strtold", run_parse_number, IS_FLOAT },
	{ "qsort", run_qsort, 0 },
	{ "bsearch", run_bsearch, 0 },
	{ "abs labs llabs imaxabs", run_abs, 0 },
	{ "clz clzl clzll", run_count_bits, LEADING_ZEROS },
	{ "ctz ctzl ctzll", run_count_bits, TRAILING_ZEROS },
	{ "ffs ffsl ffsll", run_count_bits, FIRST_SET },
	{ "popcount popcountl popcountll", run_count_bits, POPULATION },
	{ "parity parityl parityll", run_count_bits, PARITY },
	{ "bswap16 __bswap_16 htons ntohs", run_swap_bytes, 16 },
	{ "bswap32 __bswap_32 htonl ntohl", run_swap_bytes, 32 },
	{ "bswap64 __bswap_64", run_swap_bytes, 64 },
	{ "stack_restore", run_end_array, 0 },
	{ "assume expect __uint16_identity __uint32_identity __uint64_identity", run_identity, 0 },
	{ "__errno_location", run_errno, 0 },
	{ 0 },
};
