"""Speaking up, once each: `events` finds what changed, `outbox` remembers it, and `delivery` sends it."""
