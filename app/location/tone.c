#include "app/location/tone.h"

#include "app/location/text.h"
#include "app/location/values.h"

#include <stdlib.h>
#include <strings.h>

#define INCIDENTAL "picture;"

static const char *const statistic_names[] = {
    [STATISTIC_STRIPES] = "stripes",     [STATISTIC_TRIANGLE] = "triangle",
    [STATISTIC_CURVATURE] = "curvature", [STATISTIC_TRAP] = "trap",
    [STATISTIC_ANGLE] = "angle",         [STATISTIC_TURNS] = "turns"};

/* Exactly so many numbers, each of at most this size. */
static bool read_numbers(char *words, double *numbers, int count, double most)
{
    for (int i = 0; i < count; i++) {
        const char *word = text_word(&words);
        if (!word || !text_to_number(word, &numbers[i]) || fabs(numbers[i]) > most)
            return false;
    }
    return !text_word(&words);
}

static bool read_limit(struct tone_lock *lock, char *words)
{
    double limit;
    if (!read_numbers(words, &limit, 1, (double)MAX_ITERATIONS) || limit < 1)
        return false;
    lock->limit = (int64_t)limit;
    return true;
}

static bool read_view(struct tone_lock *lock, char *words)
{
    const char *first = text_word(&words), *second = text_word(&words);
    double height;
    if (!second || text_word(&words) || !parse_whole(first, 1, MAX_SIDE, &height))
        return false;
    lock->height = (int)height;
    return floatexp_read(&lock->radius, second) && lock->radius.mantissa > 0;
}

static bool read_counts(struct tone *tone, char *words)
{
    double v[4];
    if (!read_numbers(words, v, COUNT_OF(v), 2.0 * MAX_ITERATIONS))
        return false;
    tone->least = v[0];
    tone->median = v[1];
    tone->high = v[2];
    tone->greatest = v[3];
    return tone->median >= tone->least && tone->high >= tone->least &&
           tone->greatest >= tone->least;
}

/* The first is always 0, and the last 1. */
static bool read_ranks(struct tone *tone, char *words)
{
    double v[TONE_RANKS - 1];
    bool valid = read_numbers(words, v, COUNT_OF(v), 1);
    for (int i = 1; valid && i < TONE_RANKS; i++)
        valid = (tone->ranks[i] = (float)v[i - 1]) >= tone->ranks[i - 1];
    tone->ranks[TONE_RANKS] = 1;
    return valid;
}

static bool read_spread(struct spread *spread, char *words)
{
    const char *name = text_word(&words);
    double v[3];
    if (!name || !read_numbers(words, v, COUNT_OF(v), 1e30))
        return false;
    *spread = (struct spread){v[0], v[1], v[2]};
    for (enum statistic s = STATISTIC_NONE + 1; s < COUNT_OF(statistic_names); s++)
        spread->statistic = strcasecmp(name, statistic_names[s]) ? spread->statistic : s;
    return spread->statistic && spread->high >= spread->low;
}

/* The words of the next clause, less the first, which must be `name`. NULL if it is not. */
static char *next_clause(char **rest, const char *name)
{
    char *words = strsep(rest, ";");
    const char *first = words ? text_word(&words) : NULL;
    return first && !strcasecmp(first, name) ? words : NULL;
}

bool read_tone(const struct setting *setting, struct target *target, const char *text,
               struct error *error)
{
    (void)setting;
    (void)error;
    struct tone_lock *lock = &target->location->look.lock;
    *lock = (struct tone_lock){0};
    if (!strcasecmp(text, "auto"))
        return true;
    char *copy = text_format("%s", text), *rest = copy;
    if ((lock->is_incidental = !strncasecmp(rest, INCIDENTAL, strlen(INCIDENTAL))))
        rest += strlen(INCIDENTAL);
    char *limit = next_clause(&rest, "limit"), *view = next_clause(&rest, "view"),
         *counts = next_clause(&rest, "counts"), *ranks = next_clause(&rest, "ranks");
    bool valid = limit && view && counts && ranks && read_limit(lock, limit) &&
                 read_view(lock, view) && read_counts(&lock->tone, counts) &&
                 read_ranks(&lock->tone, ranks);
    for (int slot = 0; valid && rest; slot++)
        valid =
            slot < STATISTIC_SLOTS && read_spread(&lock->tone.spreads[slot], strsep(&rest, ";"));
    free(copy);
    return valid;
}

static void write_numbers(FILE *stream, const char *name, const double *numbers, int count)
{
    fprintf(stream, "; %s", name);
    for (int i = 0; i < count; i++) {
        char *number = floatexp_write(floatexp_from(numbers[i]), 0);
        fprintf(stream, " %s", number);
        free(number);
    }
}

char *write_tone(const struct setting *setting, const struct location *location)
{
    (void)setting;
    const struct tone_lock *lock = &location->look.lock;
    const struct tone *tone = &lock->tone;
    if (!lock->limit)
        return text_format("auto");
    struct text_stream text;
    FILE *stream = text_stream_open(&text);
    char *radius = floatexp_write(lock->radius, 0);
    fprintf(stream, "%slimit %lld; view %d %s", lock->is_incidental ? INCIDENTAL " " : "",
            (long long)lock->limit, lock->height, radius);
    free(radius);
    write_numbers(stream, "counts",
                  (double[]){tone->least, tone->median, tone->high, tone->greatest}, 4);
    fputs("; ranks", stream);
    for (int i = 1; i < TONE_RANKS; i++)
        fprintf(stream, " %.5g", (double)tone->ranks[i]);
    for (const struct spread *s = tone->spreads; s < tone->spreads + STATISTIC_SLOTS; s++)
        if (s->statistic)
            write_numbers(stream, statistic_names[s->statistic],
                          (double[]){s->low, s->high, s->mean}, 3);
    return text_stream_close(&text);
}
