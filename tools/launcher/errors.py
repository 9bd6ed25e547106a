"""Failures that end the command with one line of explanation and a documented status."""

STATUS_USAGE = 2
STATUS_TIMEOUT = 124
STATUS_FAILURE = 125


class LauncherError(Exception):
    status = STATUS_FAILURE


class UsageError(LauncherError):
    status = STATUS_USAGE


class TimedOut(LauncherError):
    status = STATUS_TIMEOUT
