"""Local and global stability, and what an outbreak in a closed population comes to."""
