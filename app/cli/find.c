#include "app/cli/cli.h"
#include "app/cli/progress_bar.h"
#include "app/files/output.h"

int run_find(struct arguments *arguments)
{
    struct scene *scene = &arguments->location.scene;
    const struct options *options = &arguments->options;
    struct find_request request = {options->kind, 1 - options->part_left, options->unskew};
    struct error error;
    if (!find_is_possible(scene, &request, &error) ||
        (options->output && !output_probe(options->output, &error)))
        return cli_fail(EXIT_BAD_INPUT, &error);
    struct finding finding;
    bool found = find_place(scene, &request, &finding, progress_bar_begin(), &error);
    progress_bar_end();
    if (!found)
        return cli_fail(EXIT_FAILED, &error);
    fprintf(stderr, "fringe: %s\n", finding_describe(&finding, "\nfringe: ").text);
    if (finding.is_bulb)
        fputs("fringe: it is a bulb, as no minibrot was found in this view\n", stderr);
    return cli_put_location(arguments);
}
