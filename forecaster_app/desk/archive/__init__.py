"""Verifying nowcasts over more radar than fits in memory."""
