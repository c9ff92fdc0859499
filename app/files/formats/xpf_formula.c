/* Its language differs from Fringe's in small ways: a^b^c is (a^b)^c, a number takes its sign
 * before its power, and spaces mean nothing, even within a name. */
#include "app/files/formats/xpf_formula.h"

#include <ctype.h>
#include <stdlib.h>

#define ARCSINE "i log(i U + sqrt(1 - U^2))"

/* clang-format off */
/* A function's name ends with its bracket, and U and V are its arguments. Each meaning is a factor. */
static const char *const names[][2] = {
    {"z", "z"}, {"c", "C"}, {"p", "prev"},
    {"i", "i"}, {"e", "e"}, {"pi", "pi"}, {"pi_2", "(pi/2)"}, {"pi2", "(2pi)"},
    {"sin(", "sin(U)"}, {"cos(", "cos(U)"}, {"tan(", "tan(U)"}, {"cot(", "(1/tan(U))"},
    {"sinh(", "sinh(U)"}, {"cosh(", "cosh(U)"}, {"tanh(", "tanh(U)"}, {"coth(", "(1/tanh(U))"},
    {"asin(", "(-" ARCSINE ")"}, {"acos(", "(pi/2 + " ARCSINE ")"},
    {"atan(", "(i/2 log((i + U)/(i - U)))"}, {"acot(", "(i/2 log((U - i)/(U + i)))"},
    {"exp(", "exp(U)"}, {"log(", "log(U)"}, {"log2(", "(log(U)/log(2))"}, {"log10(", "(log(U)/log(10))"},
    {"logn(", "(log(V)/log(U))"}, {"logcn(", "(log(V)/log(U))"},
    {"pow(", "(U^V)"}, {"powi(", "(U^V)"}, {"powdc(", "(U^V)"}, {"powd(", "(U^re(V))"},
    {"sqr(", "(U^U)"}, /* not the square: this is what XaoS draws */
    {"sqrt(", "sqrt(U)"}, {"inv(", "(1/U)"},
    {"abs(", "abs(U)"}, {"rabs(", "abs(re(U))"}, {"re(", "re(U)"}, {"im(", "im(U)"},
};
/* clang-format on */

struct translation {
    struct reading *r;
    const char *formula; /* as it was written */
    const char *at;      /* in a copy with no spaces or capitals */
    int nesting;
};

static struct phrase read_sum(struct translation *t);

static struct phrase complain(struct translation *t, struct phrase cause)
{
    refuse(t->r, "its formula \"%.60s\" %.100s", t->formula, cause.text);
    t->at = "";
    return phrase("1");
}

/* Takes the next character if it is one of these. Otherwise it returns 0. */
static char accept(struct translation *t, const char *characters)
{
    if (!*t->at || !strchr(characters, *t->at))
        return '\0';
    return *t->at++;
}

/* A sum, and one of these characters after it. */
static struct phrase read_until(struct translation *t, const char *ends)
{
    struct phrase sum = read_sum(t);
    return accept(t, ends) ? sum : complain(t, phrase("lacks a %c", *ends));
}

static struct phrase bracket(struct phrase w)
{
    return w.text[strspn(w.text, "0123456789.")] ? phrase_factor(w) : w;
}

/* An argument needs no brackets where the meaning has some for it. */
static struct phrase fill(struct phrase meaning, char letter, struct phrase argument)
{
    bool has_brackets = strstr(meaning.text, (char[]){'(', letter, ')', '\0'});
    return phrase_fill(meaning, letter, has_brackets ? argument.text : bracket(argument).text);
}

static struct phrase read_name(struct translation *t)
{
    int length = (int)strspn(t->at, "abcdefghijklmnopqrstuvwxyz0123456789_");
    bool is_function = t->at[length] == '(';
    struct phrase name = phrase("%.*s", length + is_function, t->at);
    size_t i = 0;
    while (i < COUNT_OF(names) && strcmp(names[i][0], name.text) != 0)
        i++;
    if (i == COUNT_OF(names))
        return complain(t, phrase("has the %s %.*s, which Fringe does not read",
                                  is_function ? "function" : "name", MIN(length, 20), t->at));
    t->at += length + is_function;
    struct phrase meaning = phrase("%s", names[i][1]);
    if (!is_function)
        return meaning;
    if (!strchr(meaning.text, 'V'))
        return fill(meaning, 'U', read_until(t, ")"));
    meaning = fill(meaning, 'U', read_until(t, ";,"));
    return fill(meaning, 'V', read_until(t, ")"));
}

static struct phrase read_number(struct translation *t)
{
    const char *start = t->at, *end = start + (*start == '-');
    end += strspn(end, "0123456789.");
    if (*end == 'e') {
        const char *digits = end + 1 + (end[1] == '-' || end[1] == '+');
        end = isdigit((unsigned char)*digits) ? digits + strspn(digits, "0123456789") : end;
    }
    t->at = end;
    return phrase(*start == '-' ? "(%.*s)" : "%.*s", (int)(end - start), start);
}

static struct phrase read_atom(struct translation *t)
{
    const char *unsigned_part = t->at + (*t->at == '-');
    if (isdigit((unsigned char)*unsigned_part) || *unsigned_part == '.')
        return read_number(t);
    if (isalpha((unsigned char)*t->at))
        return read_name(t);
    if (accept(t, "("))
        return bracket(read_until(t, ")"));
    if (!accept(t, "{["))
        return complain(t, *t->at ? phrase("has a stray %c", *t->at) : phrase("ends too soon"));
    struct phrase re = read_until(t, ";,");
    return phrase("(%s + %s i)", re.text, read_until(t, "}]").text);
}

static struct phrase read_power(struct translation *t)
{
    struct phrase power = read_atom(t);
    while (accept(t, "^"))
        power = phrase("%s^%s", bracket(power).text, read_atom(t).text);
    return power;
}

static struct phrase read_product(struct translation *t)
{
    struct phrase product = read_power(t);
    while (*t->at && !strchr("+-;,)}]", *t->at)) {
        char sign = accept(t, "*/") == '/' ? '/' : '*';
        product = phrase("%s%c%s", product.text, sign, read_power(t).text);
    }
    return product;
}

/* Takes a run of signs. Returns the one that they come to, or 0 if there are none. */
static char read_signs(struct translation *t)
{
    char sign = accept(t, "+-");
    for (char next; sign && (next = accept(t, "+-"));)
        sign = next == sign ? '+' : '-';
    return sign;
}

static struct phrase read_sum(struct translation *t)
{
    if (++t->nesting > MAX_FORMULA_NESTING)
        return complain(t, phrase("is nested more than %d deep", MAX_FORMULA_NESTING));
    bool is_negative_number = *t->at == '-' && isdigit((unsigned char)t->at[1]);
    const char *lead = !is_negative_number && read_signs(t) == '-' ? "-" : "";
    struct phrase sum = phrase("%s%s", lead, read_product(t).text);
    for (char sign; (sign = read_signs(t));)
        sum = phrase("%s %c %s", sum.text, sign, read_product(t).text);
    t->nesting--;
    return sum;
}

struct phrase xaos_translate(struct reading *r, const char *text)
{
    char *plain = allocate(strlen(text) + 1, 1), *out = plain;
    for (const char *at = text; *at; at++)
        if (!isspace((unsigned char)*at))
            *out++ = (char)tolower((unsigned char)*at);
    struct translation t = {r, text, plain};
    struct phrase result = out - plain > MAX_FORMULA_LENGTH
                               ? complain(&t, phrase("is longer than %d bytes", MAX_FORMULA_LENGTH))
                               : read_sum(&t);
    if (*t.at)
        complain(&t, phrase("has a stray %c", *t.at));
    free(plain);
    return result;
}
