"""Files, locks, forks, memory and progress bars. Nothing here knows any physics."""
