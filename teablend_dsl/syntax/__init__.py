"""Text to declarations with spans. The only user of Lark."""
