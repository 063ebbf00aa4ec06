"""Real servers, browsers and clients, for the tests and the benchmarks."""
