"""Bytes and service replies in, channels of raw values out. Knows no physics."""
