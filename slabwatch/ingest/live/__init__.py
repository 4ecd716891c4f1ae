"""Take the messages of wireless sensors: `messages` checks them as they come, and `reading` reads a day's."""
