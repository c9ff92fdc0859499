/* Chooses a compiled loop for a folded power, by what its lines are. */
#pragma once

#include "render/kernel/contract.h"

/* The step to take. It is passed by value, so that a loop which is compiled for a constant rule
 * holds no tests of it. */
struct rule {
    int before, after, power; /* as in struct folded_power */
    bool analytic;
    bool is_general; /* its folds are read from the params at each step, as a hybrid's must be */
    bool is_square;  /* every line's power is 2, and none negates its real part after that */
    bool slopes;
    bool is_known;    /* the compiler has been told its power, and whether it has slopes */
    bool has_quartic; /* as in params; only the CPU's direct kernel heeds it */
};

KERNEL struct rule rule_make(int before, int power, bool slopes)
{
    struct rule rule = {before, 0, power, !before, false, power == 2, slopes, true};
    return rule;
}

KERNEL struct rule rule_of(LOCAL const struct params *params)
{
    struct folded_power first = params->lines[0];
    struct rule rule =
        rule_make(first.before, params->power, (params->outputs & OUTPUT_SLOPE) != 0);
    bool has_loop = !first.before || first.before == FOLD_ABS || first.before == FOLD_NEGATE_IM;
    rule.is_square = params->all_squares && !params->has_quartic;
    rule.has_quartic = params->has_quartic;
    rule.is_known = false;
    rule.analytic = params->analytic;
    rule.is_general = params->line_count > 1 || first.after || (first.power == 2 && !has_loop);
    return rule;
}

/* The rule for one line. */
KERNEL struct rule rule_at(struct rule rule, LOCAL const struct params *params, int line)
{
    if (rule.is_general) {
        rule.before = params->lines[line].before;
        rule.after = params->lines[line].after;
        rule.power = rule.is_square ? 2 : params->lines[line].power;
    }
    return rule;
}

KERNEL int next_line(struct rule rule, LOCAL const struct params *params, int line)
{
    return rule.is_general && line + 1 < params->line_count ? line + 1 : 0;
}

KERNEL bool rule_is(struct rule rule, int before, int power, bool slopes)
{
    return !rule.is_general && !rule.has_quartic && rule.before == before && rule.power == power &&
           rule.slopes == slopes;
}

/* For any folds about a square, or a hybrid of such steps. */
KERNEL struct rule rule_of_squares(void)
{
    struct rule rule = {0, 0, 2, false, true, true, false, true};
    return rule;
}

KERNEL struct rule rule_unknown(struct rule rule)
{
    rule.is_known = false;
    return rule;
}

#define FOLDS_CASE(rule, folds_before, folds_after, statement)                                     \
    case (folds_before) | (folds_after) << 4:                                                      \
        (rule).before = (folds_before);                                                            \
        (rule).after = (folds_after);                                                              \
        statement;                                                                                 \
        break;
#define FOLDS_CASES(rule, folds, statement)                                                        \
    FOLDS_CASE(rule, folds, 0, statement)                                                          \
    FOLDS_CASE(rule, folds, FOLD_ABS_RE, statement)                                                \
    FOLDS_CASE(rule, (folds) | FOLD_NEGATE_IM, 0, statement)                                       \
    FOLDS_CASE(rule, (folds) | FOLD_NEGATE_IM, FOLD_ABS_RE, statement)

/* Runs a statement that takes one line's step for a group of vectors. In the loop for squares, it
 * jumps once to a copy for the line's own folds, of which folds_match leaves sixteen kinds. */
#define WITH_KNOWN_FOLDS(rule, statement)                                                          \
    do {                                                                                           \
        if (!(rule).is_known || !(rule).is_general) {                                              \
            statement;                                                                             \
            break;                                                                                 \
        }                                                                                          \
        switch ((rule).before | (rule).after << 4) {                                               \
            FOLDS_CASES(rule, 0, statement)                                                        \
            FOLDS_CASES(rule, FOLD_ABS_RE, statement)                                              \
            FOLDS_CASES(rule, FOLD_ABS_IM, statement)                                              \
            FOLDS_CASES(rule, FOLD_ABS, statement)                                                 \
        default:                                                                                   \
            __builtin_unreachable();                                                               \
        }                                                                                          \
    } while (false)

/* A loop over a group of vectors. A known step is short, and is unrolled to keep the vectors in
 * registers. Any other is long enough to hide their loads, and would be slow to compile. */
#define EACH_IN_GROUP(rule, v, count, statement)                                                   \
    do {                                                                                           \
        if ((rule).is_known) {                                                                     \
            UNROLLED                                                                               \
            for (int(v) = 0; (v) < (count); (v)++)                                                 \
                (statement);                                                                       \
        } else {                                                                                   \
            for (int(v) = 0; (v) < (count); (v)++)                                                 \
                (statement);                                                                       \
        }                                                                                          \
    } while (false)

#define LOOP_IF(condition, value, statement)                                                       \
    if (condition) {                                                                               \
        const struct rule known_rule = (value);                                                    \
        statement;                                                                                 \
        break;                                                                                     \
    }
#define LOOP_FOR(rule, before, power, slopes, statement)                                           \
    LOOP_IF(rule_is(rule, before, power, slopes), rule_make(before, power, slopes), statement)

/* Runs a statement that uses `known_rule`, in the first of these copies that fits the rule. */
#define IN_HOT_LOOP(rule, statement)                                                               \
    do {                                                                                           \
        LOOP_FOR(rule, 0, 2, false, statement)                                                     \
        LOOP_FOR(rule, 0, 2, true, statement)                                                      \
        LOOP_FOR(rule, 0, 3, false, statement)                                                     \
        LOOP_FOR(rule, FOLD_ABS, 2, false, statement)                                              \
        LOOP_FOR(rule, FOLD_NEGATE_IM, 2, false, statement)                                        \
        LOOP_IF((rule).is_square && !(rule).slopes, rule_of_squares(), statement)                  \
        LOOP_IF(true, rule_unknown(rule), statement)                                               \
    } while (false)

/* The same for code that is warm, not hot, where more copies would only slow the build. */
#define IN_WARM_LOOP(rule, statement)                                                              \
    do {                                                                                           \
        LOOP_FOR(rule, 0, 2, false, statement)                                                     \
        LOOP_FOR(rule, 0, 2, true, statement)                                                      \
        LOOP_IF(true, rule_unknown(rule), statement)                                               \
    } while (false)

/* For the first steps of the direct kernel, which are most of a wide view's work. */
#define IN_FIRST_LOOP(rule, statement)                                                             \
    do {                                                                                           \
        LOOP_FOR(rule, 0, 2, false, statement)                                                     \
        LOOP_FOR(rule, 0, 2, true, statement)                                                      \
        LOOP_IF(!FRINGE_SANITIZED && (rule).is_square && !(rule).is_general && !(rule).slopes,     \
                rule_make((rule).before, 2, false), statement)                                     \
        LOOP_IF(true, rule_unknown(rule), statement)                                               \
    } while (false)

/* Instrumenting every copy would take minutes, and they are all the same source. */
#if FRINGE_SANITIZED
#undef LOOP_FOR
#undef IN_HOT_LOOP
#define LOOP_FOR(...)
#define IN_HOT_LOOP IN_WARM_LOOP
#endif
