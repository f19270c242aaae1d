"""What all packages need: errors, text and numbers, safe files, limits on resources, and progress reports."""
