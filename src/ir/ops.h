/*
 * The one list of opcodes: OP(NAME, "text", value operands). It has no include guard, because each
 * includer defines OP first. "a" and "b" are the value operands, and "args" the further ones.
 * Integers wrap. A comparison yields an i32 that is 0 or 1.
 */
OP(CONST, "const", 0)	/* imm: an integer or pointer, sign-extended to 64 bits and beyond; or the
			 * bits of an f32 or f64. An f80 has the bits of the nearest f64, and its
			 * exact spelling in string ref unless that f64 is exact. */
OP(GLOBAL, "global", 0) /* the address of symbol ref */
OP(STRING, "string", 0) /* the address of imm constant bytes, which start at string ref */
OP(LOCAL, "local", 0)	/* the address of local ref, which lives in memory */
OP(GET, "get", 0)	/* the value of local ref, a register */
OP(SET, "set", 1)	/* local ref, a register, becomes a */

OP(ADD, "add", 2) /* from here to ASHR, a, b and the result have one integer type */
OP(SUB, "sub", 2)
OP(MUL, "mul", 2)
OP(SDIV, "sdiv", 2)
OP(UDIV, "udiv", 2)
OP(SREM, "srem", 2)
OP(UREM, "urem", 2)
OP(AND, "and", 2)
OP(OR, "or", 2)
OP(XOR, "xor", 2)
OP(SHL, "shl", 2)
OP(LSHR, "lshr", 2)
OP(ASHR, "ashr", 2)

OP(EQ, "eq", 2) /* from here to ULE, a and b have one integer or pointer type */
OP(NE, "ne", 2)
OP(SLT, "slt", 2)
OP(SLE, "sle", 2)
OP(ULT, "ult", 2)
OP(ULE, "ule", 2)

OP(FADD, "fadd", 2) /* IEEE 754, rounding to nearest even */
OP(FSUB, "fsub", 2)
OP(FMUL, "fmul", 2)
OP(FDIV, "fdiv", 2)
OP(FNEG, "fneg", 1)
OP(FEQ, "feq", 2)
OP(FNE, "fne", 2) /* true for NaN, unlike the other three */
OP(FLT, "flt", 2)
OP(FLE, "fle", 2)

OP(TRUNC, "trunc", 1) /* from here to ITOP, a is converted to the instruction's type */
OP(ZEXT, "zext", 1)
OP(SEXT, "sext", 1)
OP(SITOF, "sitof", 1)
OP(UITOF, "uitof", 1)
OP(FTOSI, "ftosi", 1)
OP(FTOUI, "ftoui", 1)
OP(FCONV, "fconv", 1)
OP(PTOI, "ptoi", 1) /* to i64 */
OP(ITOP, "itop", 1) /* from i64 */

OP(FIELD, "field", 1) /* a + the offset of field ref */
OP(INDEX, "index", 2) /* a + b * imm, where b is an i64; string ref names a record of size imm */
OP(PDIFF, "pdiff", 2) /* (a - b) / imm, an i64; string ref as for INDEX */

OP(LOAD, "load", 1)	/* the value at a; string ref is the type that a cast gave it */
OP(STORE, "store", 2)	/* the memory at a becomes b; string ref as for LOAD */
OP(COPY, "copy", 2)	/* imm bytes at a become those at b; string ref as for INDEX */
OP(ZERO, "zero", 1)	/* imm bytes at a become zero; string ref as for INDEX */
OP(ALLOCA, "alloca", 1) /* the address of a new stack object of a bytes, where a is an i64 */
OP(BEGIN, "begin", 0)	/* local ref, of imm bytes of memory, is declared */
OP(END, "end", 0)	/* control leaves the inner block that declared local ref, in memory */

OP(CALL, "call", 1)	    /* calls a with args */
OP(VA_START, "va_start", 1) /* the list at a becomes this call's variable arguments */
OP(VA_ARG, "va_arg", 1)	    /* takes the next value from the list at a */
OP(OPAQUE, "opaque", 0)	    /* not modelled: like a call of unknown code with args, unless a flag
			     * says less. String ref is a fingerprint of what it does. */

OP(JUMP, "jump", 0)	/* takes edge 0 */
OP(BRANCH, "branch", 1) /* takes edge 0 if the integer a is not zero, else edge 1 */
OP(SWITCH, "switch", 1) /* takes the edge whose range holds the integer a, else the last edge */
OP(RET, "ret", 1)	/* returns a, which may be absent */
