"""What each model declares, and the validated record of a scenario."""
