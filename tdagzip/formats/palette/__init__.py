"""Arrays that hold few distinct numbers."""
