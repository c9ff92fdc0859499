/* A compiled formula: straight-line code for a machine whose registers hold complex numbers.
 * render/formula/ writes it, and machine.h runs it. Plain data, shared by the host and GPUs. */
#pragma once

#include "render/kernel/dialect.h"

/* What is done to each part of a number: first the absolute value, then the negation. */
enum {
    FOLD_ABS_RE = 1,
    FOLD_ABS_IM = 2,
    FOLD_NEGATE_RE = 4,
    FOLD_NEGATE_IM = 8,
    FOLD_ABS = FOLD_ABS_RE | FOLD_ABS_IM,
    FOLD_NEGATE = FOLD_NEGATE_RE | FOLD_NEGATE_IM
};

/* Of the operands a, b and c. render/formula/operations.c has the rules of each. */
enum operation {
    OP_COPY,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_SQUARE,
    OP_INVERT,
    OP_DOT, /* Re(a conj b) */
    OP_RE,
    OP_IM,
    OP_FOLD,            /* the immediate has the FOLD_ bits, as in the next two */
    OP_REFLECT,         /* a, reflected as the fold reflects the plane about b + ic */
    OP_FOLD_DIFFERENCE, /* fold(b + ic + a) - fold(b + ic), without cancelling */
    OP_SIZE,            /* the larger part's absolute value */
    OP_MAX,             /* of real numbers */

    /* Two of the above in one. Only the code generator makes these. */
    OP_MULTIPLY_ADD,      /* c + a b */
    OP_MULTIPLY_SUBTRACT, /* c - a b */
    OP_SQUARE_ADD,        /* c + a^2 */

    /* These have no rule of perturbation. */
    OP_MODULUS,
    OP_EXP,
    OP_LOG,
    OP_SQRT,
    OP_SIN, /* the machine also writes the cosine, to register c */
    OP_TAN, /* and here 1 / cos^2 */
    OP_COS,
    OP_SECANT_SQUARED,

    /* The immediate says which. */
    OP_CONSTANT,
    OP_COLUMN, /* of the row of a table that the pixel is at */

    /* In a graph only. */
    OP_VARIABLE,
    OP_REGISTER,
    OP_NUMBER,
    OP_PI,
    OP_COUNT
};

/* A floor, below any double's logarithm, which lets 0 be raised to a power. */
#define LOG_OF_ZERO (-1e4)

/* The first registers come in banks. Each holds a number, and what is carried along with it. In a
 * deep program the number is a delta. */
enum bank { BANK_Z, BANK_PREV, BANK_PIXEL, BANK_NEXT_Z, BANK_NEXT_PREV, BANK_COUNT };

enum {
    STREAM_VALUE,
    STREAM_BY_X, /* derivatives by the pixel's place; an analytic formula needs only the first */
    STREAM_BY_Y,
    STREAM_ERROR, /* deep only: a simulated rounding error; in BANK_PIXEL, the reference's own */
    STREAM_COUNT
};

/* STREAM_ERROR is in units of one rounding, which is 2 to minus this. */
enum { ROUNDING_BITS = 52 };

#define REGISTER(bank, stream) ((int)(bank)*STREAM_COUNT + (int)(stream))

enum {
    /* Newton's method: f(z), f'(z), and the size of what f's last sum added. */
    REGISTER_F = REGISTER(BANK_NEXT_Z, STREAM_VALUE),
    REGISTER_F_PRIME,
    REGISTER_F_TERMS,

    /* A deep program's. The spacing is the greatest that the derivatives have been. */
    REGISTER_SPACING = REGISTER(BANK_COUNT, 0),
    REGISTER_NEXT_SPACING,
    REGISTER_ITERATE,     /* the next z itself, not as a delta */
    REGISTER_MOVE,        /* the next z, less this one */
    REGISTER_REBASED,     /* the next delta, if the pixel rebases */
    REGISTER_ITERATE_WAS, /* this z, which is then the delta of prev */
    REGISTER_MOVE_WAS,    /* this z, less the one before */
    REGISTER_TEST_REBASE, /* each test is true if it is positive */
    REGISTER_TEST_GLITCH,
    REGISTER_TEST_ESCAPE,
    REGISTER_TEST_CONVERGE,
    NAMED_REGISTERS
};

enum {
    MAX_LINES = 32, /* of a hybrid */
    PROGRAM_MAX_LENGTH = 16384,
    PROGRAM_MAX_REGISTERS = 1024,
    PROGRAM_MAX_CONSTANTS = 512,
    GPU_MAX_REGISTERS = 96, /* a thread's own memory is scarce, so the CPU runs larger programs */
    POLYNOMIAL_MAX_DEGREE = 16,
    POLYNOMIAL_MAX_COEFFICIENT = 1000
};

struct instruction {
    uint16_t operation, immediate;
    uint16_t to, a, b, c; /* registers */
};

/* A run of instructions. */
struct routine {
    uint16_t begin, end;
};

/* (re + i im) 2^exponent. The exponent is 0 unless the number is far from 1. */
struct scaled {
    wide re, im, exponent;
};

struct program {
    int32_t line_count;
    int32_t register_count, length; /* that it uses */
    bool analytic, has_derivatives, has_far_steps;
    bool uses_prev;  /* the formula reads it */
    bool keeps_prev; /* for that, or for the tolerance */

    struct routine setup;                  /* once: puts constants in their registers */
    struct routine steps[MAX_LINES + 1];   /* for each line; the one after the last gives z_0 */
    struct routine exact_tests[MAX_LINES]; /* deep: after a step that may have ended the orbit */
    struct routine far_steps[MAX_LINES];   /* deep: for a large delta, if the formula has poles */
    struct routine skip;                   /* deep: a BLA step */

    /* If Newton's f is a modest sum of powers of z, Horner's rule is faster than the code. These
     * are then its degree and its lower coefficients, divided by the top one. Otherwise it is 0. */
    int32_t degree;
    wide coefficients[POLYNOMIAL_MAX_DEGREE][2];

    struct scaled constants[PROGRAM_MAX_CONSTANTS];
    struct instruction code[PROGRAM_MAX_LENGTH]; /* last, so that a copy can stop early */
};

/* Of a direct program: how many of each bank's streams it carries. */
SHARED int program_streams(GLOBAL const struct program *program)
{
    return !program->has_derivatives ? 1 : program->analytic ? 2 : 3;
}

/* It runs in rounds of whole rotations. 12 is a multiple of the commonest periods, so that a cycle
 * meets its saved iterate soon. */
SHARED int program_round_steps(GLOBAL const struct program *program)
{
    return (12 + program->line_count - 1) / program->line_count * program->line_count;
}

/* A deep program reads what it needs of the reference orbit from a table, with a row for each
 * step. A second table has a row for each BLA step. These are the first columns of both. */
enum column {
    COLUMN_GAIN,  /* what a delta's roundings are multiplied by */
    COLUMN_CURVE, /* times a delta, the square root of the terms beyond the linear */
    STEP_COLUMNS, /* the program's own follow */

    COLUMN_GAIN_C = STEP_COLUMNS, /* the same two for the pixel's offset */
    COLUMN_CURVE_C,
    COLUMN_NOISE_GAIN, /* what the reference's own roundings are multiplied by */
    BLA_COLUMNS        /* the linear map follows */
};

#define NO_ROW UINT32_MAX

struct step_row {
    uint32_t next;  /* NO_ROW if the reference ends, and pixels must rebase */
    uint32_t bla;   /* the shortest BLA step from here, or NO_ROW */
    uint8_t line;   /* of the formula; line_count for the row that gives z_0 */
    bool loops;     /* the reference is in a cycle, and `next` is an earlier row */
    bool is_scaled; /* some column has an exponent */
};

struct bla_row {
    /* Logarithms to base 2. Times a delta or the pixel's offset, the first pair gives the square
     * root of the map's error, against its gain. The second pair must then stay below 1. */
    wide curve, curve_c, per_margin, per_margin_c;
    uint32_t steps, end; /* `end` is a step's row */
    uint32_t longer;     /* the next BLA step from the same place, or NO_ROW */
    bool is_scaled;
};

struct program_tables {
    GLOBAL const struct step_row *steps;
    GLOBAL const struct bla_row *bla_steps;
    GLOBAL const struct scaled *step_columns, *bla_columns;
    uint32_t step_width, bla_width; /* columns in a row */
    uint32_t restarts[MAX_LINES];   /* the row to rebase to, by the line that comes next */
    wide noise_exponent;            /* of the reference's roundings */
};

/* Where a pixel of a deep program stands. The rest of its state is in registers: the banks of z and
 * prev, and the spacing. */
struct deep_lane {
    int64_t steps;  /* -1 before z_0 */
    uint32_t pixel; /* in the batch */
    uint32_t row;   /* of the step that it takes next */
    uint32_t bla;   /* that it takes instead, during such a move */
    /* For periodicity checking, which looks at each jump back along the reference. */
    uint32_t jumps, saved_row;
    struct scaled saved[2];
};

enum { STATE_REGISTERS = 2 * STREAM_COUNT + 1 };
