"""What fedtui keeps on disk, and how it reads and writes files."""
