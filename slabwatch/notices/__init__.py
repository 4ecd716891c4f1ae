"""Speak up once about each change: `events` finds it, `outbox` remembers it, and `delivery` sends it."""
