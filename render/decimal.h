/* Decimal numbers of any length, held in MPFR.
 *
 * 0.1 has no binary form, and a zoom needs ever more bits of it. So a value carries enough spare
 * bits to print the decimal it was read from, and that decimal is what it stands for. */
#pragma once

#include "render/wide.h"

#include <stdio.h> /* before mpfr.h, for its printf family */

#include <mpfr.h>

enum {
    DECIMAL_MAX_DIGITS = 1100000,  /* the deepest view, and digits to spare */
    DECIMAL_MAX_EXPONENT = 2000000 /* as written after the e */
};

/* Reads [sign] digits [. digits] [e [sign] digits], and nothing else. Sets the precision. */
bool decimal_read(mpfr_t value, const char *text);
/* The caller frees the text. */
char *decimal_write(const mpfr_t value);
/* The decimal that `value` stands for, to at least `bits` bits. Sets the precision. */
void decimal_widen(mpfr_t result, const mpfr_t value, mpfr_prec_t bits);
void decimal_copy(mpfr_t result, const mpfr_t value);
bool decimal_equal(const mpfr_t a, const mpfr_t b);
/* Turns any MPFR number into a decimal with no digits much finer than `grain`. */
void decimal_round(mpfr_t value, struct wide grain);
/* Adds `step` and rounds to `grain`. */
void decimal_move(mpfr_t value, struct wide step, struct wide grain);
/* a - b, right to within `grain`. */
struct wide decimal_difference(const mpfr_t a, const mpfr_t b, struct wide grain);

struct wide wide_from_mpfr(const mpfr_t value);
void wide_to_mpfr(mpfr_t result, struct wide value);
bool wide_read(struct wide *value, const char *text);
/* At most `digits` digits; with 0, the fewest that read back the same. The caller frees it. */
char *wide_write(struct wide value, int digits);
/* The nearest number that `digits` decimal digits spell. */
struct wide wide_round(struct wide value, int digits);
