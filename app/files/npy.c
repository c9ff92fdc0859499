#include "app/files/npy.h"

#include <stdio.h>
#include <string.h>

void npy_write_header(struct output *output, const char *type, int width, int height)
{
    /* Padded with spaces to a multiple of 64 bytes. 118 is what follows these first ten. */
    char header[128] = "\x93NUMPY\x01\x00\x76\x00";
    char order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>';
    size_t length =
        10 + (size_t)snprintf(header + 10, sizeof header - 10,
                              "{'descr': '%c%s', 'fortran_order': False, 'shape': (%d, %d), }",
                              order, type, height, width);
    memset(header + length, ' ', sizeof header - length);
    header[sizeof header - 1] = '\n';
    output_write(output, header, sizeof header);
}
