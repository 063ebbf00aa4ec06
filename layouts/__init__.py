"""Components and figures: pure functions from data to what is shown. Private."""
