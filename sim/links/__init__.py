"""What a link asks for: views, pins, presets, lessons, plans, exports and snippets."""
