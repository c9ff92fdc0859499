#include "render/cpu/native.h"

#include "render/base/base.h"
#include "render/base/executable.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { IN_REGISTERS = 1, IN_TRAIL, IN_CONSTANTS };

/* Longer code would not stay in the processor's cache. */
enum { MOST_VALUES = 30000, MOST_CONSTANTS = 2 * PROGRAM_MAX_CONSTANTS + 4 };

/* The listing's first value. Knowing it saves half of a product with a real number. */
enum { ZERO };

/* A complex vector, as two values of the listing. */
struct parts {
    int re, im;
};

struct translator {
    struct listing listing;
    const struct program *program;
    uint64_t constants[MOST_CONSTANTS];
    int constant_values[MOST_CONSTANTS], constant_count;
    bool failed;
    struct parts registers[NATIVE_GROUP][PROGRAM_MAX_REGISTERS];
};

static int apply(struct translator *t, enum vector_op op, int a, int b)
{
    return listing_add(&t->listing, (struct vector_value){op, {a, b, -1}});
}

static int load(struct translator *t, struct address from)
{
    return listing_add(&t->listing, (struct vector_value){VECTOR_LOAD, {-1, -1, -1}, from});
}

static void store(struct translator *t, int pointer, int index, struct parts value)
{
    for (int i = 0; i < 2; i++)
        listing_add(&t->listing, (struct vector_value){VECTOR_STORE,
                                                       {i ? value.im : value.re, -1, -1},
                                                       {pointer, 2 * index + i}});
}

static int constant_bits(struct translator *t, uint64_t bits)
{
    int index = 0;
    while (index < t->constant_count && t->constants[index] != bits)
        index++;
    if (index == t->constant_count) {
        t->constants[t->constant_count++] = bits;
        t->constant_values[index] = load(t, (struct address){IN_CONSTANTS, index});
    }
    return t->constant_values[index];
}

static int constant(struct translator *t, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return constant_bits(t, bits);
}

static int add(struct translator *t, int a, int b)
{
    return a == ZERO ? b : b == ZERO ? a : apply(t, VECTOR_ADD, a, b);
}

static int subtract(struct translator *t, int a, int b)
{
    return b == ZERO ? a : apply(t, VECTOR_SUBTRACT, a, b);
}

static int multiply(struct translator *t, int a, int b)
{
    return a == ZERO || b == ZERO ? ZERO : apply(t, VECTOR_MULTIPLY, a, b);
}

static int fuse(struct translator *t, enum vector_op op, int a, int b, int c)
{
    if (a == ZERO || b == ZERO)
        return c;
    if (c == ZERO && op == VECTOR_FMA)
        return multiply(t, a, b);
    return listing_add(&t->listing, (struct vector_value){op, {a, b, c}});
}

static int dot(struct translator *t, struct parts a, struct parts b)
{
    return fuse(t, VECTOR_FMA, a.re, b.re, multiply(t, a.im, b.im));
}

static struct parts difference(struct translator *t, struct parts a, struct parts b)
{
    int re = subtract(t, a.re, b.re);
    return (struct parts){re, subtract(t, a.im, b.im)};
}

/* c + a b, or c - a b */
static struct parts product(struct translator *t, bool negated, struct parts a, struct parts b,
                            struct parts c)
{
    enum vector_op plus = negated ? VECTOR_FNMA : VECTOR_FMA,
                   minus = negated ? VECTOR_FMA : VECTOR_FNMA;
    int re = fuse(t, plus, a.re, b.re, fuse(t, minus, a.im, b.im, c.re));
    return (struct parts){re, fuse(t, plus, a.re, b.im, fuse(t, plus, a.im, b.re, c.im))};
}

/* It first scales by a power of two, whose exponent is the complement of the larger part's. */
static struct parts invert(struct translator *t, struct parts a)
{
    int field = constant(t, INFINITY), re = apply(t, VECTOR_AND, a.re, field);
    int size = apply(t, VECTOR_MAX, re, apply(t, VECTOR_AND, a.im, field));
    int scale = apply(t, VECTOR_XOR, size, field);
    a.re = multiply(t, a.re, scale);
    a.im = multiply(t, a.im, scale);
    scale = apply(t, VECTOR_DIVIDE, scale, dot(t, a, a));
    re = multiply(t, a.re, scale);
    return (struct parts){re, fuse(t, VECTOR_FNMA, a.im, scale, ZERO)};
}

/* Folds one part, whose FOLD_ bits have been moved to the real part's. It flips where `about` is
 * negative, or with no such value where it is itself. */
static int fold_part(struct translator *t, int folds, int part, const int *about)
{
    if (part == ZERO)
        return ZERO;
    int sign = constant(t, -0.0);
    if (folds & FOLD_ABS_RE && about) /* adding 0 makes -0 positive */
        part = apply(t, VECTOR_XOR, part,
                     apply(t, VECTOR_AND, apply(t, VECTOR_ADD, *about, ZERO), sign));
    else if (folds & FOLD_ABS_RE)
        part = apply(t, VECTOR_AND, part, constant_bits(t, INT64_MAX));
    return folds & FOLD_NEGATE_RE ? apply(t, VECTOR_XOR, part, sign) : part;
}

/* As `operate` in machine.h. An operation that is not named here is left to the interpreter. */
static struct parts translate(struct translator *t, struct instruction i, struct parts a,
                              struct parts b, struct parts c)
{
    bool reflects = i.operation == OP_REFLECT;
    int re = ZERO;
    switch (i.operation) {
    case OP_COPY:
        return a;
    case OP_CONSTANT:
        re = constant(t, t->program->constants[i.immediate].re);
        return (struct parts){re, constant(t, t->program->constants[i.immediate].im)};
    case OP_ADD:
        re = add(t, a.re, b.re);
        return (struct parts){re, add(t, a.im, b.im)};
    case OP_SUBTRACT:
        return difference(t, a, b);
    case OP_MULTIPLY:
        re = fuse(t, VECTOR_FNMA, a.im, b.im, multiply(t, a.re, b.re));
        return (struct parts){re, fuse(t, VECTOR_FMA, a.im, b.re, multiply(t, a.re, b.im))};
    case OP_SQUARE:
        re = fuse(t, VECTOR_FNMA, a.im, a.im, multiply(t, a.re, a.re));
        return (struct parts){re, multiply(t, add(t, a.re, a.re), a.im)};
    case OP_SQUARE_ADD:
        re = fuse(t, VECTOR_FMA, a.re, a.re, fuse(t, VECTOR_FNMA, a.im, a.im, c.re));
        return (struct parts){re, fuse(t, VECTOR_FMA, add(t, a.re, a.re), a.im, c.im)};
    case OP_MULTIPLY_ADD:
    case OP_MULTIPLY_SUBTRACT:
        return product(t, i.operation == OP_MULTIPLY_SUBTRACT, a, b, c);
    case OP_INVERT:
        return invert(t, a);
    case OP_DOT:
        return (struct parts){dot(t, a, b), ZERO};
    case OP_RE:
    case OP_IM:
        return (struct parts){i.operation == OP_RE ? a.re : a.im, ZERO};
    case OP_FOLD:
    case OP_REFLECT:
        re = fold_part(t, i.immediate, a.re, reflects ? &b.re : NULL);
        return (struct parts){re, fold_part(t, i.immediate >> 1, a.im, reflects ? &c.re : NULL)};
    default:
        t->failed = true;
        return a;
    }
}

/* The vectors take each instruction in turn, which hides its latency. */
static void translate_routine(struct translator *t, struct routine routine)
{
    for (int at = routine.begin; at < routine.end && !t->failed; at++) {
        struct instruction i = t->program->code[at];
        for (int v = 0; v < NATIVE_GROUP; v++) {
            struct parts *r = t->registers[v];
            r[i.to] = translate(t, i, r[i.a], r[i.b], r[i.c]);
        }
        t->failed |= t->listing.count > MOST_VALUES;
    }
}

static int register_index(const struct translator *t, int bank, int stream, int v)
{
    return REGISTER(bank, stream) * NATIVE_STRIDE(t->listing.vector_bytes) + v;
}

/* Moves vector v on to the iterate that it has just computed. */
static void advance(struct translator *t, int step, int v, bool has_tolerance,
                    struct parts *extremes)
{
    struct parts *r = t->registers[v];
    for (int stream = 0; stream < program_streams(t->program); stream++) {
        r[REGISTER(BANK_PREV, stream)] = r[REGISTER(BANK_Z, stream)];
        r[REGISTER(BANK_Z, stream)] = r[REGISTER(BANK_NEXT_Z, stream)];
        store(t, IN_TRAIL, trail_index(step, stream, v), r[REGISTER(BANK_Z, stream)]);
    }
    struct parts z = r[REGISTER(BANK_Z, STREAM_VALUE)];
    int norm = dot(t, z, z);
    extremes->re = step > 1 ? apply(t, VECTOR_MAX_HALVES, extremes->re, norm) : norm;
    if (has_tolerance) {
        struct parts move = difference(t, z, r[REGISTER(BANK_PREV, STREAM_VALUE)]);
        norm = dot(t, move, move);
        extremes->im = step > 1 ? apply(t, VECTOR_MIN_HALVES, extremes->im, norm) : norm;
    }
}

static void translate_round(struct translator *t, bool has_tolerance)
{
    const struct program *program = t->program;
    const int streams = program_streams(program), banks = BANK_PIXEL + 1;
    constant(t, 0);
    for (int i = 0; i < NATIVE_GROUP * streams * banks; i++) {
        int bank = i % banks, stream = i / banks % streams, v = i / banks / streams;
        struct parts *value = &t->registers[v][REGISTER(bank, stream)];
        int index = 2 * register_index(t, bank, stream, v);
        value->re = load(t, (struct address){IN_REGISTERS, index});
        value->im = load(t, (struct address){IN_REGISTERS, index + 1});
        if (bank != BANK_PIXEL)
            store(t, IN_TRAIL, trail_index(bank == BANK_Z ? 0 : -1, stream, v), *value);
    }
    translate_routine(t, program->setup);
    struct parts extremes[NATIVE_GROUP] = {0};
    for (int step = 1; step <= program_round_steps(program); step++) {
        translate_routine(t, program->steps[(step - 1) % program->line_count]);
        for (int v = 0; v < NATIVE_GROUP; v++)
            advance(t, step, v, has_tolerance, &extremes[v]);
    }
    for (int v = 0; v < NATIVE_GROUP; v++) {
        store(t, IN_TRAIL, TRAIL_EXTREMES + v, extremes[v]);
        for (int i = 0; i < 2 * streams; i++) {
            int bank = i % 2 ? BANK_PREV : BANK_Z;
            store(t, IN_REGISTERS, register_index(t, bank, i / 2, v),
                  t->registers[v][REGISTER(bank, i / 2)]);
        }
    }
}

/* Each constant fills a vector. */
static void *spread_constants(const struct translator *t)
{
    size_t bytes = (size_t)t->listing.vector_bytes, lanes = bytes / sizeof *t->constants;
    uint64_t *vectors = aligned_alloc(bytes, bytes * (size_t)t->constant_count);
    if (!vectors)
        out_of_memory();
    for (size_t i = 0; i < lanes * (size_t)t->constant_count; i++)
        vectors[i] = t->constants[i / lanes];
    return vectors;
}

struct native *native_create(const struct program *program, bool has_tolerance, enum simd simd)
{
    if ((simd = simd_choose(simd)) == SIMD_BASELINE || !simd_is_native(simd))
        return NULL;
    struct translator *t = allocate(1, sizeof *t);
    t->program = program;
    t->listing.vector_bytes = simd == SIMD_AVX512 ? 64 : 32;
    t->listing.spills = (struct address){IN_TRAIL, 2 * TRAIL_SPILLS};
    translate_round(t, has_tolerance);
    size_t size = 0;
    uint8_t *code = t->failed ? NULL : assemble(&t->listing, &size);
    void *executable = code ? executable_create(code, size) : NULL;
    struct native *native = executable ? allocate(1, sizeof *native) : NULL;
    if (native)
        *native = (struct native){executable, spread_constants(t), size, t->listing.vector_bytes};
    free(code);
    free(t->listing.values);
    free(t);
    return native;
}

void native_destroy(struct native *native)
{
    if (!native)
        return;
    executable_destroy(native->round, native->size);
    free(native->constants);
    free(native);
}
