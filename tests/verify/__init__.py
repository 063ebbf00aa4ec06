"""`make verify`: checks of the science that are too slow for `make test`."""
