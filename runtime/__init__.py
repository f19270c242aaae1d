"""What all packages need: errors, text, safe files, limits on resources, and progress reports."""
