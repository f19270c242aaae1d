"""The function behind each command, in the file of the command's name."""
