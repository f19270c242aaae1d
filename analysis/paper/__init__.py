"""The numbers behind each picture of `eady figures`."""
