"""Change a site's own files for someone who has no text editor. The pages and the commands share this."""
