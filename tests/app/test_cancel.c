/* What a cancelled export leaves, when it is asked for as the window asks. */
#include "app/export/picture.h"
#include "tests/support/support.h"

#include <glob.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

/* The counts go to a pipe that cannot hold them, so the job is still joining when this cancels it.
 */
static void *cancel_while_joining(void *context)
{
    struct progress *progress = context;
    FILE *pipe = fopen("pipe", "rbe");
    progress->cancel = true;
    while (pipe && fgetc(pipe) != EOF)
        continue;
    if (pipe)
        fclose(pipe);
    return NULL;
}

static void run_and_cancel(struct picture_job job, struct engine *engine)
{
    struct progress progress = {0};
    struct error error;
    pthread_t thread;
    job.paths[PRODUCT_COUNTS] = "pipe";
    job.shard.count = 1; /* without which a pipe gets no parts */
    assert_false(mkfifo("pipe", 0600));
    assert_false(pthread_create(&thread, NULL, cancel_while_joining, &progress));
    assert_false(picture_export(&job, engine, &progress, &error));
    assert_false(pthread_join(thread, NULL) || unlink("pipe"));
    assert_contains(error.text, "cancelled");
}

static size_t count_files(const char *pattern)
{
    glob_t found = {0};
    size_t count = glob(pattern, 0, NULL, &found) ? 0 : found.gl_pathc;
    globfree(&found);
    return count;
}

TEST(a_cancelled_export_resumes_unless_it_is_disposable)
{
    char folder[] = P_tmpdir "/fringe-test-XXXXXX";
    assert_true(mkdtemp(folder) && !chdir(folder));
    struct location location;
    struct error error;
    location_init(&location);
    location.scene.width = 2048;
    location.scene.height = 256;
    location.scene.iterations = 10;
    assert_true(location_resolve(&location, &error));
    struct engine *engine = engine_create(&(struct engine_options){0}, &error);
    struct picture_job job = {
        &location, {"p.png", "c.npy"}, .keep_existing = true, .disposable = true};
    run_and_cancel(job, engine);
    assert_int_equal(count_files("*"), 0);

    job.disposable = false;
    run_and_cancel(job, engine);
    assert_true(count_files("p.png.parts-*/*") > 1);
    uint64_t before = engine_stats(engine).samples;
    assert_true(picture_export(&job, engine, &(struct progress){0}, &error));
    assert_true(engine_stats(engine).samples - before <= 32768); /* a survey's, and no more */
    assert_string_equal(job.saved_as, "p.png");
    assert_false(unlink("p.png") || unlink("c.npy") || rmdir(folder));
    free(job.saved_as);
    engine_destroy(engine);
    location_free(&location);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cancelled_export_resumes_unless_it_is_disposable)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
