"""What each outage leaves unserved."""
