"""What every layer uses: errors, random streams, parameters, caches and the handing out of work."""
