#include "render/decimal.h"

#include "render/base.h"

#include <stdlib.h>

#define BITS_PER_DIGIT 3.321928094887362
#define DIGITS "0123456789"

enum { SPARE_BITS = 64 };

/* The number of digits from the first that is not zero, or -1 for bad syntax. */
static long count_digits(const char *text)
{
    text += *text == '-' || *text == '+';
    size_t zeros = strspn(text, "0."), whole = strspn(text, DIGITS), fraction = 0;
    const char *at = text + whole;
    if (*at == '.') {
        fraction = strspn(at + 1, DIGITS);
        at += 1 + fraction;
    }
    long length = (long)(at - text) - (long)zeros;
    if (*at == 'e' || *at == 'E') {
        at += 1 + (at[1] == '-' || at[1] == '+');
        size_t digits = strspn(at, DIGITS);
        if (!digits || strtol(at, NULL, 10) > DECIMAL_MAX_EXPONENT)
            return -1;
        at += digits;
    }
    return *at || !(whole + fraction) || whole + fraction > DECIMAL_MAX_DIGITS ? -1 : length;
}

bool decimal_read(mpfr_t value, const char *text)
{
    long digits = count_digits(text);
    if (digits < 0)
        return false;
    mpfr_set_prec(value, (mpfr_prec_t)((double)digits * BITS_PER_DIGIT) + 1 + SPARE_BITS);
    mpfr_set_str(value, text, 10, MPFR_RNDN);
    return true;
}

static char *write_digits(const mpfr_t value, long count)
{
    if (mpfr_zero_p(value))
        return text_format("0");
    mpfr_exp_t point;
    char *raw = mpfr_get_str(NULL, &point, 10, (size_t)MAX(count, 1), value, MPFR_RNDN);
    const char *sign = *raw == '-' ? "-" : "";
    char *digits = raw + strlen(sign), *text;
    int length = (int)strlen(digits);
    while (length > 1 && digits[length - 1] == '0')
        digits[--length] = '\0';

    if (point < -4 || point > 15)
        text = text_format("%s%c%s%se%ld", sign, *digits, length > 1 ? "." : "", digits + 1,
                           (long)point - 1);
    else if (point <= 0)
        text = text_format("%s0.%.*s%s", sign, (int)-point, "0000", digits);
    else if (point >= length)
        text = text_format("%s%s%.*s", sign, digits, (int)point - length, "000000000000000");
    else
        text = text_format("%s%.*s.%s", sign, (int)point, digits, digits + point);
    mpfr_free_str(raw);
    return text;
}

char *decimal_write(const mpfr_t value)
{
    return write_digits(value,
                        (long)((double)(mpfr_get_prec(value) - SPARE_BITS) / BITS_PER_DIGIT));
}

void decimal_widen(mpfr_t result, const mpfr_t value, mpfr_prec_t bits)
{
    if (mpfr_get_prec(value) >= bits) {
        decimal_copy(result, value);
        return;
    }
    char *text = decimal_write(value);
    mpfr_set_prec(result, bits);
    mpfr_set_str(result, text, 10, MPFR_RNDN);
    free(text);
}

void decimal_copy(mpfr_t result, const mpfr_t value)
{
    if (result == value)
        return;
    mpfr_set_prec(result, mpfr_get_prec(value));
    mpfr_set(result, value, MPFR_RNDN);
}

bool decimal_equal(const mpfr_t a, const mpfr_t b)
{
    if (mpfr_get_prec(a) == mpfr_get_prec(b))
        return mpfr_equal_p(a, b);
    char *first = decimal_write(a), *second = decimal_write(b);
    bool equal = !strcmp(first, second);
    free(first);
    free(second);
    return equal;
}

void decimal_round(mpfr_t value, struct wide grain)
{
    long bits = mpfr_zero_p(value) ? 0 : mpfr_get_exp(value) - grain.exponent;
    char *text = bits <= 0 ? text_format("0")
                           : write_digits(value, (long)((double)bits / BITS_PER_DIGIT) + 2);
    decimal_read(value, text);
    free(text);
}

/* Enough for any coordinate within the limits to be right to `grain`. */
static mpfr_prec_t bits_for(struct wide grain)
{
    return MAX(-grain.exponent, 0) + SPARE_BITS;
}

void decimal_move(mpfr_t value, struct wide step, struct wide grain)
{
    if (step.mantissa == 0)
        return;
    MPFR_DECL_INIT(addend, 53);
    wide_to_mpfr(addend, step);
    decimal_widen(value, value, bits_for(grain));
    mpfr_add(value, value, addend, MPFR_RNDN);
    decimal_round(value, grain);
}

struct wide decimal_difference(const mpfr_t a, const mpfr_t b, struct wide grain)
{
    mpfr_t first, second;
    mpfr_inits2(MPFR_PREC_MIN, first, second, NULL);
    decimal_widen(first, a, bits_for(grain));
    decimal_widen(second, b, bits_for(grain));
    MPFR_DECL_INIT(difference, 53);
    mpfr_sub(difference, first, second, MPFR_RNDN);
    mpfr_clears(first, second, NULL);
    return wide_from_mpfr(difference);
}

struct wide wide_from_mpfr(const mpfr_t value)
{
    long exponent = 0;
    double mantissa = mpfr_get_d_2exp(&exponent, value, MPFR_RNDN);
    return wide_make(mantissa, exponent);
}

void wide_to_mpfr(mpfr_t result, struct wide value)
{
    mpfr_set_d(result, value.mantissa, MPFR_RNDN);
    mpfr_mul_2si(result, result, value.exponent, MPFR_RNDN);
}

bool wide_read(struct wide *value, const char *text)
{
    if (count_digits(text) < 0)
        return false;
    MPFR_DECL_INIT(number, 53);
    mpfr_set_str(number, text, 10, MPFR_RNDN);
    *value = wide_from_mpfr(number);
    return true;
}

char *wide_write(struct wide value, int digits)
{
    MPFR_DECL_INIT(number, 53);
    wide_to_mpfr(number, value);
    /* 17 digits always read back, and 15 or fewer are found by dropping trailing zeros. */
    for (int count = digits ? digits : 15;; count++) {
        char *text = write_digits(number, count);
        struct wide back;
        if (digits || count == 17 || (wide_read(&back, text) && wide_equal(back, value)))
            return text;
        free(text);
    }
}

struct wide wide_round(struct wide value, int digits)
{
    char *text = wide_write(value, digits);
    wide_read(&value, text);
    free(text);
    return value;
}
