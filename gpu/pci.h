/* The graphics cards that the system knows of, whether or not a driver offers them. */
#pragma once

#define PCI_FOLDER "/sys/bus/pci/devices"

enum { VENDOR_NVIDIA = 0x10de, VENDOR_AMD = 0x1002, VENDOR_INTEL = 0x8086 };

/* The maker of the card that is likeliest to be fast: one of those above, or 0 if there is none. */
unsigned pci_best_vendor(const char *folder);
