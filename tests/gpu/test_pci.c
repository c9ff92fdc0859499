/* Finding a card that has no driver, in a folder laid out as Linux lays out its own. */
#include "app/files/output.h"
#include "gpu/pci.h"
#include "render/base/folders.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <unistd.h>

static const char *const attributes[] = {"class", "vendor"};

TEST(the_best_display_device_is_found_among_the_others)
{
    static const struct {
        const char *values[2];
        unsigned best;                              /* with those before it */
    } devices[] = {{{"0x040300\n", "0x10de\n"}, 0}, /* a card's sound */
                   {{"0x030000\n", "0x1234\n"}, 0}, /* a virtual machine's screen */
                   {{"0x030000\n", "0x8086\n"}, VENDOR_INTEL},
                   {{"0x030200\n", "0x10de\n"}, VENDOR_NVIDIA},
                   {{"0x038000\n", "0x1002\n"}, VENDOR_NVIDIA}};
    char folder[] = P_tmpdir "/fringe-test-XXXXXX", path[64];
    struct error error;
    assert_true(mkdtemp(folder) && !chdir(folder));
    for (size_t i = 0; i < COUNT_OF(devices); i++) {
        snprintf(path, sizeof path, "%zu", i);
        assert_true(folder_make(path, &error));
        for (size_t k = 0; k < COUNT_OF(attributes); k++) {
            snprintf(path, sizeof path, "%zu/%s", i, attributes[k]);
            assert_true(output_save_text(path, devices[i].values[k], NULL, &error));
        }
        assert_int_equal(pci_best_vendor(folder), devices[i].best);
    }
    assert_true(remove_tree(folder));
    assert_int_equal(pci_best_vendor(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_best_display_device_is_found_among_the_others)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
