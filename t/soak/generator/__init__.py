"""Random C programs and edits of them, and a check of git-cia against running both versions."""
