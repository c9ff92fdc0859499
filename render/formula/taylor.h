/* Runs a program on Taylor models in place of numbers, and so on a whole disc of pixels at once. A
 * model is a polynomial in u, the place in that disc, with a bound on what it leaves out. The idea
 * is Berz and Makino's. */
#pragma once

#include "render/base/complex.h"
#include "render/base/floatexp.h"
#include "render/kernel/contract.h"

enum { TAYLOR_DEGREE = 6, TAYLOR_NOISES = 2 };

/* For each |u| <= 1, the number over 2^exponent is within `rest` of
 *
 *     sum terms[k] u^k + sum noises[i] e_i
 *
 * The e_i are unknown, at most 1 long, and the same in every register. So an error that is put in a
 * noise can cancel, as in z - z^2, where one in `rest` could only add up. Zeroed is 0. */
struct taylor {
    double complex terms[TAYLOR_DEGREE + 1], noises[TAYLOR_NOISES];
    double rest;
    int64_t exponent;
};

struct taylor taylor_constant(struct scaled value);
/* The same number in other units. */
struct taylor taylor_rescale(const struct taylor *a, int64_t exponent);

/* These three are in the model's units. At least how far the number is from its polynomial: */
double taylor_error(const struct taylor *a);
/* At least how far it is from terms[0]: */
double taylor_reach(const struct taylor *a);
/* At most the polynomial's least slope by u: */
double taylor_least_slope(const struct taylor *a);
/* At least the number's length. */
struct floatexp taylor_most(const struct taylor *a);

struct taylor_machine {
    const struct params *params; /* of an analytic formula's program, direct or deep */
    double rounding;             /* that each operation adds, against its operands */
    struct taylor *registers;    /* z, prev and the pixel begin as 0 */
};

struct taylor_machine taylor_machine_create(const struct params *params);
void taylor_machine_free(struct taylor_machine *m);
/* Takes a step: from a line of a direct program, or from a row of a deep one. It leaves the next z
 * in its register. False if any point's orbit may end there, or the model fails to hold it. */
bool taylor_machine_step(struct taylor_machine *m, uint32_t line_or_row);
/* A deep program's BLA step, without the error of the step itself. */
void taylor_machine_skip(struct taylor_machine *m, uint32_t bla);
