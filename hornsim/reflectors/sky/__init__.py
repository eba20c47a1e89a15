"""The clear sky over an earth station: its attenuation and its brightness, by Recommendation ITU-R P.676."""
