//! A language as a pattern without look-around.
