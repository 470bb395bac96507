"""What turns a table modulo a prime into one over QQ. Each proof has a counted effort.

flatness  That the prime has not raised the Hilbert function
ranks     That the prime has lowered no rank
"""
