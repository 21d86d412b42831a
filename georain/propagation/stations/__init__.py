"""The whole fade of Earth-space paths, to a fixed satellite or over the passes of a moving one."""
