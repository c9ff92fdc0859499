/* Builds the text of a step from another program's formula. */
#pragma once

#include "app/files/formats/reading.h"

/* Steps that several programs have. A step has no "if", but w/|w| is the sign of w. */
#define MAGNET_1 "((z^2 + C - 1)/(2z + C - 2))^2"
#define MAGNET_2 "((z^3 + 3(C - 1)z + (C - 1)(C - 2))/(3z^2 + 3(C - 2)z + (C - 1)(C - 2) + 1))^2"
#define BARNSLEY_1 "C (z - x/|x|)"
#define BARNSLEY_2 "C (z - im(C z)/|im(C z)|)"

/* Part of a formula. One that outgrows a step is cut a byte too long, so the whole is refused. */
struct phrase {
    char text[MAX_FORMULA_LENGTH + 2];
};

PRINTF_LIKE(1) struct phrase phrase(const char *format, ...);
/* With each `letter` replaced. The language ignores case, so templates keep capitals for this. */
struct phrase phrase_fill(struct phrase template, char letter, const char *text);
/* In brackets, unless it needs none. */
struct phrase phrase_factor(struct phrase w);
struct phrase phrase_power(struct phrase w, int power);
/* `folds` has FOLD_ bits. */
struct phrase phrase_fold(struct phrase w, int folds);
/* With every digit of the two doubles: at depth, the decimal that a file gives would be another
 * fractal than the one that its program drew. */
struct phrase phrase_exact(double re, double im);
/* Adds a line to a hybrid. */
void phrase_add_line(struct phrase *step, struct phrase line);

/* Whether a scene's formula is this step, with p at this power. */
bool step_matches(const struct scene *scene, const char *step, int power);

/* Sets the formula, by its name in the catalogue if it has one. */
void put_step(struct reading *r, struct phrase step);

/* A formula in which C stands for the point of the parameter plane. */
struct recipe {
    struct phrase step, start; /* a Julia set has no start */
    const char *julia[2];      /* the parts of C; NULL unless it is a Julia set */
    const char *plane;         /* the point of pixel c, such as 1/c; NULL if that is c itself */
    bool tests_start;          /* it may escape before any step; the step has no prev */
};

/* Returns how much Fringe's count exceeds the steps from that start: 1 if it starts at 0 in place
 * of C, which has faster loops, or takes a step to test the start; and otherwise 0. */
int put_recipe(struct reading *r, const struct recipe *recipe);
/* Gives it the number that a plane holds fixed: a Julia set's constant, or else the first z. */
void recipe_seed(struct recipe *recipe, bool is_julia, const char *re, const char *im);
