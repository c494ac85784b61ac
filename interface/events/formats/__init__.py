"""The file formats: what each holds, and how it is read or written."""
