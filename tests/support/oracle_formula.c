#include "tests/support/oracle_formula.h"

#include <ctype.h>
#include <stdlib.h>

#define N MPFR_RNDN

/* Functions are known by these indices, and operators by their own characters. */
enum { RE, IM, CONJ, ABS, FOLD, EXP, LOG, SIN, COS, TAN, SQRT, FUNCTION_COUNT, VALUE };

static const char *const functions[] = {"re",  "im",  "conj", "abs", "fold", "exp",
                                        "log", "sin", "cos",  "tan", "sqrt"};

struct term {
    int kind;
    struct term *x, *y;
    struct number *name; /* for a VALUE that is one */
    struct number result, t;
};

struct reader {
    const char *at;
    const struct names *names;
    mpfr_prec_t bits;
};

void number_init(struct number *x, mpfr_prec_t bits)
{
    mpfr_inits2(bits, x->re, x->im, NULL);
    mpfr_set_ui(x->re, 0, N);
    mpfr_set_ui(x->im, 0, N);
}

void number_free(struct number *x)
{
    mpfr_clears(x->re, x->im, NULL);
}

void number_copy(struct number *to, const struct number *from)
{
    mpfr_set(to->re, from->re, N);
    mpfr_set(to->im, from->im, N);
}

void number_multiply(struct number *to, const struct number *x, const struct number *y)
{
    mpfr_fmms(to->re, x->re, y->re, x->im, y->im, N);
    mpfr_fmma(to->im, x->re, y->im, x->im, y->re, N);
}

static struct term *make(const struct reader *r, int kind, struct term *x, struct term *y)
{
    struct term *term = allocate(1, sizeof *term);
    *term = (struct term){kind, x, y};
    number_init(&term->result, r->bits);
    number_init(&term->t, r->bits);
    return term;
}

void term_destroy(struct term *term)
{
    if (!term)
        return;
    term_destroy(term->x);
    term_destroy(term->y);
    number_free(&term->result);
    number_free(&term->t);
    free(term);
}

static bool take(struct reader *r, const char *word)
{
    r->at += strspn(r->at, " ");
    bool found = !strncmp(r->at, word, strlen(word));
    r->at += found ? strlen(word) : 0;
    return found;
}

static struct term *read_sum(struct reader *r, bool in_bars);

static struct term *read_value(struct reader *r)
{
    const struct names *n = r->names;
    struct term *term = make(r, VALUE, NULL, NULL);
    if (take(r, "pi"))
        mpfr_const_pi(term->result.re, N);
    else if (take(r, "prev"))
        term->name = n->prev;
    else if (take(r, "p"))
        mpfr_set_si(term->result.re, n->p, N);
    else if (take(r, "i"))
        mpfr_set_ui(term->result.im, 1, N);
    else if (!isalpha((unsigned char)*r->at))
        mpfr_strtofr(term->result.re, r->at, (char **)&r->at, 10, N);
    else {
        char name = *r->at++;
        term->name = name == 'a' ? n->a : name == 'b' ? n->b : name == 'c' ? n->c : n->z;
        if (name == 'x' || name == 'y')
            return make(r, name == 'x' ? RE : IM, term, NULL);
    }
    return term;
}

static struct term *read_atom(struct reader *r)
{
    for (int kind = 0; kind < FUNCTION_COUNT; kind++)
        if (take(r, functions[kind]))
            return make(r, kind, read_atom(r), NULL);
    bool bars = take(r, "|");
    if (!bars && !take(r, "("))
        return read_value(r);
    struct term *inner = read_sum(r, bars);
    if (!take(r, bars ? "|" : ")"))
        abort();
    return bars ? make(r, ABS, inner, NULL) : inner;
}

static struct term *read_factor(struct reader *r)
{
    if (take(r, "-"))
        return make(r, '-', make(r, VALUE, NULL, NULL), read_factor(r));
    struct term *base = read_atom(r);
    return take(r, "^") ? make(r, '^', base, read_factor(r)) : base;
}

static struct term *read_product(struct reader *r, bool in_bars)
{
    for (struct term *x = read_factor(r);;) {
        int kind = take(r, "/") ? '/' : '*';
        if (kind == '*' && !take(r, "*") && !isalpha((unsigned char)*r->at) && *r->at != '(' &&
            (*r->at != '|' || in_bars))
            return x;
        x = make(r, kind, x, read_factor(r));
    }
}

static struct term *read_sum(struct reader *r, bool in_bars)
{
    for (struct term *x = read_product(r, in_bars);;) {
        int kind = take(r, "+") ? '+' : take(r, "-") ? '-' : 0;
        if (!kind)
            return x;
        x = make(r, kind, x, read_product(r, in_bars));
    }
}

struct term *term_read(const char **text, const struct names *names, mpfr_prec_t bits)
{
    struct reader r = {*text, names, bits};
    struct term *term = read_sum(&r, false);
    if (*r.at && *r.at != ';' && *r.at != ',')
        abort();
    *text = r.at + (*r.at != '\0');
    return term;
}

/* to = x / y, using t. */
static void divide(struct number *to, const struct number *x, const struct number *y,
                   struct number *t)
{
    mpfr_fmma(t->re, y->re, y->re, y->im, y->im, N);
    mpfr_fmma(t->im, x->re, y->re, x->im, y->im, N);
    mpfr_fmms(to->im, x->im, y->re, x->re, y->im, N);
    mpfr_div(to->re, t->im, t->re, N);
    mpfr_div(to->im, to->im, t->re, N);
}

/* `to` may be x in these two. */
static void exponential(struct number *to, const struct number *x, struct number *t)
{
    mpfr_exp(t->re, x->re, N);
    mpfr_set(t->im, x->im, N);
    mpfr_sin_cos(to->im, to->re, t->im, N);
    mpfr_mul(to->re, to->re, t->re, N);
    mpfr_mul(to->im, to->im, t->re, N);
}

static void logarithm(struct number *to, const struct number *x, struct number *t)
{
    mpfr_hypot(t->re, x->re, x->im, N);
    mpfr_atan2(to->im, x->im, x->re, N);
    mpfr_log(to->re, t->re, N);
}

static void power(struct number *to, const struct number *x, const struct number *y,
                  struct number *t)
{
    if (!mpfr_zero_p(y->im) || !mpfr_integer_p(y->re) || mpfr_sgn(y->re) < 0) {
        number_copy(to, x);
        if (mpfr_zero_p(x->re) && mpfr_zero_p(x->im))
            return;
        logarithm(to, x, t);
        number_multiply(t, to, y);
        number_copy(to, t);
        exponential(to, to, t);
        return;
    }
    mpfr_set_ui(to->re, 1, N);
    mpfr_set_ui(to->im, 0, N);
    for (long n = mpfr_get_si(y->re, N), bit = 1L << exponent_of((double)(n | 1)); bit; bit /= 2) {
        number_multiply(t, to, to);
        if (n & bit)
            number_multiply(to, t, x);
        else
            number_copy(to, t);
    }
}

static void apply_function(int kind, struct number *to, const struct number *x, struct number *t)
{
    number_copy(to, x);
    if (kind == RE || kind == IM || kind == ABS) {
        if (kind == ABS)
            mpfr_hypot(to->re, x->re, x->im, N);
        else if (kind == IM)
            mpfr_set(to->re, x->im, N);
        mpfr_set_ui(to->im, 0, N);
    } else if (kind == CONJ) {
        mpfr_neg(to->im, x->im, N);
    } else if (kind == FOLD) {
        mpfr_abs(to->re, x->re, N);
        mpfr_abs(to->im, x->im, N);
    } else if (kind == EXP) {
        exponential(to, x, t);
    } else if (kind == LOG) {
        logarithm(to, x, t);
    } else if (kind == SQRT) {
        logarithm(to, x, t);
        mpfr_div_ui(to->re, to->re, 2, N);
        mpfr_div_ui(to->im, to->im, 2, N);
        exponential(to, to, t);
    } else if (kind == TAN) { /* (sin 2x + i sinh 2y) / (cos 2x + cosh 2y) */
        mpfr_mul_ui(t->re, x->re, 2, N);
        mpfr_mul_ui(t->im, x->im, 2, N);
        mpfr_sin_cos(to->re, t->re, t->re, N);
        mpfr_sinh_cosh(to->im, t->im, t->im, N);
        mpfr_add(t->re, t->re, t->im, N);
        mpfr_div(to->re, to->re, t->re, N);
        mpfr_div(to->im, to->im, t->re, N);
    } else {
        mpfr_sinh_cosh(to->im, to->re, x->im, N);
        mpfr_sin_cos(t->im, t->re, x->re, N);
        mpfr_mul(to->re, to->re, kind == SIN ? t->im : t->re, N);
        mpfr_mul(to->im, to->im, kind == SIN ? t->re : t->im, N);
        mpfr_mul_si(to->im, to->im, kind == SIN ? 1 : -1, N);
    }
}

struct number *term_evaluate(struct term *term)
{
    struct number *to = &term->result;
    if (term->kind == VALUE)
        return term->name ? term->name : to;
    const struct number *x = term_evaluate(term->x);
    if (term->kind < FUNCTION_COUNT) {
        apply_function(term->kind, to, x, &term->t);
        return to;
    }
    const struct number *y = term_evaluate(term->y);
    if (term->kind == '+' || term->kind == '-') {
        (term->kind == '+' ? mpfr_add : mpfr_sub)(to->re, x->re, y->re, N);
        (term->kind == '+' ? mpfr_add : mpfr_sub)(to->im, x->im, y->im, N);
    } else if (term->kind == '*') {
        number_multiply(to, x, y);
    } else {
        (term->kind == '/' ? divide : power)(to, x, y, &term->t);
    }
    return to;
}
