"""How riders respond to a fee: assumed, estimated or given, and the highest fee that each accepts."""
