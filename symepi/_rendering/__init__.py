"""Put derivations into words and words into formats. The way in is `documents`."""
