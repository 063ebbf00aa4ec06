"""A live class: a room that a teacher leads, and that students join with a code. docs/classes.md has the rules."""
