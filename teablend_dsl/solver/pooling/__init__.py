"""The pooling problem (Haverly, 1978): a mix with one recipe and several users, which is bilinear."""
