"""The version of the files that eady writes. docs/files.md says what each one added."""

FORMAT_VERSION = 3
