"""The faultline command: cli.py lists its subcommands, and guest.py boots the kernel for them."""
