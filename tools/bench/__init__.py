"""`make bench`: the same binaries on Faultline and on Linux, in the same QEMU, in one run."""
