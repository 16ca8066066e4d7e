"""What users read and hand on: findings, pictures, replays and rosters."""
