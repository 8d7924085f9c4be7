"""Users' samples, by one path: bytes → cells (`sources`) → `tables` → `periods` → sample."""
