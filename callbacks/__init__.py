"""The web server's wiring. Private: nothing here is part of the public interface."""
