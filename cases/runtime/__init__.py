"""What all work needs from the machine: safe files, limits on resources, and progress reports."""
