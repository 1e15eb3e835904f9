"""Reading what people type and save. Nothing that is read is ever executed."""
