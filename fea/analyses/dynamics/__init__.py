"""What the transient, harmonic and spectrum analyses share."""
