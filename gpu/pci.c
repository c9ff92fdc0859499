#include "gpu/pci.h"

#include "render/base/base.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>

enum { CLASS_DISPLAY = 3 };

/* 0 if it cannot be read. */
static unsigned long read_attribute(const char *folder, const char *device, const char *name)
{
    char *path = text_format("%s/%s/%s", folder, device, name), text[32] = "";
    FILE *file = fopen(path, "re");
    free(path);
    bool has_text = file && fgets(text, sizeof text, file);
    if (file)
        fclose(file);
    return has_text ? strtoul(text, NULL, 16) : 0;
}

unsigned pci_best_vendor(const char *folder)
{
    static const unsigned vendors[] = {VENDOR_NVIDIA, VENDOR_AMD, VENDOR_INTEL, 0};
    size_t best = COUNT_OF(vendors) - 1;
    DIR *devices = opendir(folder);
    for (const struct dirent *device; devices && (device = readdir(devices));) {
        if (read_attribute(folder, device->d_name, "class") >> 16 != CLASS_DISPLAY)
            continue;
        unsigned long vendor = read_attribute(folder, device->d_name, "vendor");
        for (size_t i = 0; i < best; i++)
            best = vendors[i] == vendor ? i : best;
    }
    if (devices)
        closedir(devices);
    return vendors[best];
}
